package pages

import (
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
)

// eraseEntryPage offers to erase all of an entry's text.
type eraseEntryPage struct {
	Entry events.EntryID
	// Post is nil if the admin cannot read it, or if there is none. Erasing needs no reading.
	Post    *post
	Consent consent
}

func (p *Pages) eraseEntryForm(w http.ResponseWriter, r *http.Request) error {
	return p.offerEraseEntry(w, r, nil)
}

func (p *Pages) offerEraseEntry(w http.ResponseWriter, r *http.Request, refusal error) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	page := eraseEntryPage{Entry: id}
	if err := p.within(r, id, func(s scene) error {
		page.Post = new(s.post(s.entry))
		return nil
	}); err != nil && !fault.Is(err, fault.NotFound) {
		return err
	}
	var status int
	page.Consent, status = p.askConsent(r, "Erase all of its text", refusal)
	return p.render(w, r, status, "erase_entry", "Erase an entry's text", page)
}

func (p *Pages) eraseEntry(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	var done []string
	reason, err := checkConsent(r)
	if err == nil {
		done, err = p.erase(r, r.PostForm.Get("key"), commands.Erase{Entry: id, Reason: reason})
	}
	if err != nil {
		return p.offerEraseEntry(w, r, err)
	}
	return p.report(w, r, erasureReport(done, []crumb{{"See the entry's history", entryPath(id, "/history")}}))
}
