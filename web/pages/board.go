package pages

import "cadre/projections/entries"

func (page *entryPage) asBoard(s scene, w window) error {
	page.Template = "board"
	if err := page.list(s, entries.Newest, w); err != nil {
		return err
	}
	return page.offerForm(s, startThread)
}
