package pages

import (
	"cmp"
	"crypto/rand"
	"net/http"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// revertPage shows what bringing back an earlier body would change.
type revertPage struct {
	Post         post
	Crumbs       []crumb
	Version      events.Seq
	Difference   entries.Difference
	Key, Problem string
}

func (p *Pages) revertForm(w http.ResponseWriter, r *http.Request) error {
	return p.offerRevert(w, r, nil)
}

// offerRevert shows the form, with the cause if it was sent and refused.
func (p *Pages) offerRevert(w http.ResponseWriter, r *http.Request, refusal error) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	page := revertPage{Key: rand.Text()}
	if page.Version, err = number[events.Seq](asked(r), "version"); err != nil {
		return err
	}
	err = p.within(r, id, func(s scene) (err error) {
		if page.Post = s.post(s.entry); !page.Post.May('e') {
			return fault.New(fault.Forbidden, "your rights over entry %d do not allow that", id)
		} else if page.Version == 0 {
			return fault.New(fault.Invalid, "name the version to go back to")
		}
		if page.Crumbs, err = s.crumbsThrough(); err != nil {
			return err
		}
		whole, err := s.view.Difference(id, s.entry.Version, page.Version)
		page.Difference.Body = whole.Body
		return err
	})
	if err != nil {
		return cmp.Or(refusal, err)
	}
	status := http.StatusOK
	if refusal != nil {
		page.Key = keyAfter(r, refusal)
		status, page.Problem = p.explain(r, refusal)
	}
	return p.render(w, r, status, "revert", "Revert", page)
}

func (p *Pages) revert(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	if !signedIn(r) && r.PostForm.Has("signed_in") {
		return errSignedOut
	}
	version, err := number[events.Seq](r.PostForm, "version")
	if err != nil {
		return err
	}
	command, err := p.backend.Revert(r.Context(), id, version)
	if err == nil {
		_, err = p.backend.Do(r.Context(), r.PostForm.Get("key"), command)
	}
	if err != nil {
		return p.offerRevert(w, r, err)
	}
	return seeOther(w, entryPath(id, "/history"))
}
