package entries

import "cadre/internal/names"

// UsersStarting gives up to limit users whose names start so, in any case, in the order of their names.
func (v *View) UsersStarting(prefix string, limit int) (found []User, err error) {
	key := names.Key(prefix)
	if key == "" {
		return nil, nil
	}
	var row User
	// No name has a character that sorts after this one.
	const last = "\U0010FFFF"
	err = v.t.Each(selectUsers+`WHERE name_key >= ? AND name_key < ? AND erased_by IS NULL ORDER BY name_key LIMIT ?`,
		[]any{key, key + last, limit}, row.fields(), func() bool {
			found = append(found, row)
			return true
		})
	return found, err
}
