package entries

import "cadre/events"

// Path gives the ids of up to limit of an entry's ancestors, nearest first. Like
// Ancestors it stops short of the first that the viewer cannot read, but it reads no text.
func (v *View) Path(id events.EntryID, limit int) ([]events.EntryID, error) {
	next, err := v.open(id, 0)
	if err != nil {
		return nil, err
	}
	var path []events.EntryID
	for len(path) < limit {
		if next, err = v.t.versionAt(next.Parent, v.Seq); err != nil {
			return nil, err
		}
		if !next.guard().Lists(v.viewer) {
			break
		}
		path = append(path, next.ID)
	}
	return path, nil
}
