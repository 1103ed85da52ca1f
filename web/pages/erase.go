package pages

import (
	"net/http"
	"slices"

	"cadre/events"
	"cadre/projections/entries"
)

const eraseChosenButton = "Erase the ticked text"

// erasePage looks for a phrase in all revisions, and offers to erase those that hold it.
type erasePage struct {
	// Phrase, Entry and Reason are the search, as typed. Problem is why it was refused.
	Phrase, Entry, Reason, Problem string
	Searched                       bool
	Finds                          []find
	More                           bool
	Consent                        consent
	// Done is what a request erased before it was refused.
	Done []string
}

// find is a text that can be ticked.
type find struct {
	entries.Find
	Ticked bool
}

func (p *Pages) eraseForm(w http.ResponseWriter, r *http.Request) error {
	return p.render(w, r, http.StatusOK, "erase", "Erase text", erasePage{Entry: r.URL.Query().Get("entry")})
}

// findPhrase takes a POST, so that the phrase is in no address, and so in no browser's history or proxy's log.
func (p *Pages) findPhrase(w http.ResponseWriter, r *http.Request) error {
	page, status := erasePage{Consent: newConsent(eraseChosenButton)}, http.StatusOK
	if err := p.search(r, &page, r.PostForm.Get("reason")); err != nil {
		status, page.Problem = p.explain(r, err)
	}
	page.Consent.Reason = page.Reason
	return p.render(w, r, status, "erase", "Erase text", page)
}

// search fills in the finds, all ticked.
func (p *Pages) search(r *http.Request, page *erasePage, reason string) error {
	page.Phrase, page.Entry, page.Reason = r.PostForm.Get("phrase"), r.PostForm.Get("entry"), reason
	id, err := number[events.EntryID](r.PostForm, "entry")
	if err != nil {
		return err
	}
	found, err := p.backend.Find(r.Context(), reason, page.Phrase, id)
	if err != nil {
		return err
	}
	page.Searched, page.More = true, found.More
	for _, f := range found.Items {
		page.Finds = append(page.Finds, find{f, true})
	}
	return nil
}

// eraseAgain shows a refused choice with its ticks. One that came from a search needs the search again, for its excerpts.
func (p *Pages) eraseAgain(w http.ResponseWriter, r *http.Request, chosen []entries.Find, done []string, refusal error) error {
	page := erasePage{Done: done}
	if r.PostForm.Has("phrase") && p.search(r, &page, r.PostForm.Get("search_reason")) == nil {
		for i, f := range page.Finds {
			f.Excerpt = ""
			page.Finds[i].Ticked = slices.Contains(chosen, f.Find)
		}
	} else {
		for _, f := range chosen {
			page.Finds = append(page.Finds, find{f, true})
		}
	}
	var status int
	page.Consent, status = p.askConsent(r, eraseChosenButton, refusal)
	return p.render(w, r, status, "erase", "Erase text", page)
}
