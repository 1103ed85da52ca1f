package pages

import (
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// propertiesPage tells any reader why they have their rights, and lets those with d direct the entry.
type propertiesPage struct {
	Post        post
	Crumbs      []crumb
	Explanation explanation
	// Summary says who can do what as things are.
	Summary string
	// DropAddress is where those who may reply without reading can do so.
	DropAddress string
	Form        *propertiesForm
}

func (p *Pages) properties(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	var page propertiesPage
	err = p.within(r, id, func(s scene) error {
		if err := p.describeProperties(s, &page); err != nil {
			return err
		}
		if page.Form.Forecast.Sentence = page.Summary; !page.Post.directable() || page.Post.Deleted {
			page.Form = nil
		}
		return nil
	})
	if err != nil {
		return err
	}
	return p.showProperties(w, r, http.StatusOK, page)
}

func (p *Pages) showProperties(w http.ResponseWriter, r *http.Request, status int, page propertiesPage) error {
	return p.render(w, r, status, "properties", "Permissions of "+page.Post.Label(), page)
}

// describeProperties fills the page in from the entry as it is.
func (p *Pages) describeProperties(s scene, page *propertiesPage) (err error) {
	page.Post = s.post(s.entry)
	if page.Crumbs, err = s.crumbsThrough(); err != nil {
		return err
	}
	if page.Explanation, err = s.explanation(); err != nil {
		return err
	}
	if page.Form, err = s.propertiesForm(); err != nil {
		return err
	}
	if _, err = page.Form.review(s); err != nil {
		return err
	}
	page.Summary, page.Form.Forecast = page.Form.Forecast.Sentence, forecast{}
	if others := page.Form.Shown.In(access.Others); others.Has(access.Comment) && !others.Has(access.Read) {
		page.DropAddress = p.backend.URL.JoinPath(entryPath(s.entry.ID, "/drop")).String()
	}
	return nil
}

// direct saves the form, or shows it again: for review, or with the cause of a refusal.
// A change to who may do what is saved only once its forecast has been shown.
func (p *Pages) direct(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	var page propertiesPage
	var command commands.Direct
	var refusal error
	saving := !r.PostForm.Has("review")
	err = p.within(r, id, func(s scene) error {
		if err := p.describeProperties(s, &page); err != nil {
			return err
		}
		if refusal = page.Form.fill(r.PostForm); refusal == nil {
			command, refusal = page.Form.review(s)
		}
		if refusal == nil && saving {
			refusal = page.Form.overtaken(s)
		}
		return nil
	})
	if err != nil {
		return err
	}

	form, status := page.Form, http.StatusOK
	switch {
	case refusal != nil || !saving:
	case !signedIn(r) && r.PostForm.Has("signed_in"):
		refusal = errSignedOut
	case len(form.changes) == 0:
		return seeOther(w, p.landing(r, id))
	case form.Reviewed != "" && form.Reviewed != r.PostForm.Get("reviewed"):
		form.Notice = "Nothing is saved yet. Check what follows, and then save."
	default:
		var result commands.Result
		if result, refusal = p.backend.Do(r.Context(), r.PostForm.Get("key"), command); refusal != nil {
			break
		}
		if command.Recursive {
			return seeOther(w, sweptURL(result))
		}
		return seeOther(w, p.landing(r, id, page.Post.Parent))
	}
	if refusal != nil {
		if form.Key = keyAfter(r, refusal); fault.Is(refusal, fault.KeyReused) {
			refusal = fault.New(fault.KeyReused, "this form was already saved once, with other values; save it again to change to these")
		}
		// A review that finds a fault has done what was asked.
		if status, form.Problem = p.explain(r, refusal); !saving && status < http.StatusInternalServerError {
			status = http.StatusOK
		}
	}
	return p.showProperties(w, r, status, page)
}

// landing gives the address of the first of these entries that the viewer can read, or Home's.
func (p *Pages) landing(r *http.Request, ids ...events.EntryID) string {
	for _, id := range ids {
		if address, err := p.locate(r, id); err == nil {
			return address
		}
	}
	return "/"
}
