package entries

import "cadre/internal/access"

// OwnGroups lists the groups that the viewer belongs to, by id. Members is among them for anyone signed in.
func (v *View) OwnGroups() ([]Group, error) {
	var ids []int64
	if v.In(access.Members) {
		ids = append(ids, int64(access.Members))
	}
	for _, id := range v.viewer.Groups {
		ids = append(ids, int64(id))
	}
	var own []Group
	var row Group
	err := v.t.Each(`SELECT id, name FROM groups WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id`,
		[]any{jsonList(ids)}, []any{&row.ID, &row.Name}, func() bool {
			own = append(own, row)
			return true
		})
	return own, err
}
