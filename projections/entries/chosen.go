package entries

import (
	"slices"

	"cadre/events"
	"cadre/internal/access"
)

// The queries in this file serve other read models, which choose entries and leave the showing to this one.

// Viewer gives whose view this is.
func (v *View) Viewer() events.UserID { return v.viewer.User }

// Lists reports whether an entry so guarded would be in the viewer's lists.
func (v *View) Lists(g access.Guard) bool { return g.Lists(v.viewer) }

// Chosen gives those of some entries that are in the viewer's lists.
func (v *View) Chosen(ids []events.EntryID) (map[events.EntryID]Entry, error) {
	wanted := make([]int64, len(ids))
	for i, id := range ids {
		wanted[i] = int64(id)
	}
	var found []version
	var row version
	if err := v.t.Each(`SELECT `+columns+`, ifnull((SELECT p.author FROM entries p WHERE p.id = entries.parent), 0)
		FROM entries WHERE id IN (SELECT value FROM json_each(?))`,
		[]any{jsonList(wanted)}, append(fields(&row.Entry), &row.parentAuthor), func() bool {
			found = append(found, row)
			return true
		}); err != nil {
		return nil, err
	}
	shown, err := v.t.show(slices.DeleteFunc(found, func(e version) bool { return !e.guard().Lists(v.viewer) }), v.viewer, v.render)
	chosen := make(map[events.EntryID]Entry, len(shown))
	for _, e := range shown {
		chosen[e.ID] = e
	}
	return chosen, err
}

// InboxOwner gives whose inbox an entry is, or the zero User. Anyone may know that.
func (v *View) InboxOwner(id events.EntryID) (u User, err error) {
	_, err = v.t.Row(selectUsers+`WHERE id = (SELECT creator FROM entries WHERE id = ?1) AND inbox = ?1`, []any{id}, u.fields()...)
	return u, err
}
