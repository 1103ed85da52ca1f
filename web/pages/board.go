package pages

import (
	"net/url"

	"cadre/internal/fault"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// asBoard lists threads by their latest activity. The past, an override and an inbox have none, and list them by age.
func (page *entryPage) asBoard(s scene, w window, survey surveyor) (err error) {
	page.Template = "board"
	if s.lens.Frozen() || s.entry.Parent != homeID {
		err = page.list(s, entries.Newest, w)
		page.Rows = plainRows(page.Posts)
	} else {
		err = survey(func(a *activity.View) error { return page.listByActivity(s, a, w.cursor) })
	}
	if err != nil {
		return err
	}
	return page.offerForm(s, startThread)
}

func (page *entryPage) listByActivity(s scene, a *activity.View, cursor string) error {
	threads, next, err := a.Threads(s.entry.ID, pageSize, cursor)
	if fault.Is(err, fault.Invalid) {
		return errPlaceLost
	} else if err != nil {
		return err
	}
	if cursor != "" {
		page.First = entryURL(s.entry.ID)
	}
	if next != "" {
		page.Next = withQuery(entryURL(s.entry.ID), url.Values{"cursor": {next}})
	}
	page.Rows, err = s.rows(threads)
	return err
}
