package pages

import (
	"net/http"

	"cadre/events"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// latestThreads is how many threads Home lists.
const latestThreads = 20

// homeID is the entry whose children are the boards.
const homeID events.EntryID = 1

func (p *Pages) home(w http.ResponseWriter, r *http.Request) error { return p.showEntry(w, r, homeID) }

func (page *entryPage) asHome(s scene, w window, survey surveyor) error {
	page.Template = "home"
	if err := page.list(s, entries.Children, w); err != nil {
		return err
	}
	if page.Rows = plainRows(page.Posts); !s.lens.Frozen() {
		if err := survey(func(a *activity.View) error { return page.addLatest(s, a) }); err != nil {
			return err
		}
	}
	return page.offerForm(s, addBoard)
}

func (page *entryPage) addLatest(s scene, a *activity.View) error {
	for i, board := range page.Rows {
		threads, err := a.Count(board.ID)
		if err != nil {
			return err
		}
		page.Rows[i].Threads = &threads
	}
	latest, _, err := a.Threads(0, latestThreads, "")
	if err == nil {
		page.Latest, err = s.rows(latest)
	}
	return err
}
