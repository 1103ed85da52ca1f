package entries

import (
	"cadre/events"
	"cadre/internal/access"
)

// LastGranting gives the string of the latest version that the viewer may see in which an entry granted any of some flags, or 0.
func (v *View) LastGranting(id events.EntryID, flags access.Permissions) (found access.Permissions, err error) {
	if _, err := v.open(id, 0); err != nil {
		return 0, err
	}
	var then revision
	err = v.t.Each(selectRevisions+`WHERE id = ? AND permissions & ? ORDER BY version DESC`, []any{id, int64(flags)}, then.fields(), func() bool {
		if then.guard().Opens(v.viewer) {
			found = then.Permissions
		}
		return found == 0
	})
	return found, err
}
