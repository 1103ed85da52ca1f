package pages

import (
	"net/http"

	"cadre/events"
	"cadre/projections/entries"
)

// homeID is the entry whose children are the boards.
const homeID events.EntryID = 1

func (p *Pages) home(w http.ResponseWriter, r *http.Request) error { return p.showEntry(w, r, homeID) }

func (page *entryPage) asHome(s scene, w window) error {
	page.Template = "home"
	if err := page.list(s, entries.Children, w); err != nil {
		return err
	}
	return page.offerForm(s, addBoard)
}
