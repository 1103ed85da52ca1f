package entries

import (
	"time"

	"cadre/events"
)

// maxMoments is how many stops a playback has. A longer history is thinned evenly.
const maxMoments = 1000

// Moment is a position at which a thread changed.
type Moment struct {
	Seq events.Seq `json:"seq"`
	At  time.Time  `json:"at"`
}

// Moments gives the positions, oldest first, at which the viewer may see an
// entry and at which it, or something now under it, got a version that they may see.
func (v *View) Moments(id events.EntryID) ([]Moment, error) {
	root, err := v.open(id, 0)
	if err != nil {
		return nil, err
	}
	ids := []int64{int64(root.ID)}
	w := &walker{t: v.t, order: Thread, pin: v.Seq, chunk: scanChunk}
	if err := w.start(id); err != nil {
		return nil, err
	}
	if err := w.each(func(_, now version) bool {
		if now.guard().Opens(v.viewer) {
			ids = append(ids, int64(now.ID))
		}
		return true
	}); err != nil {
		return nil, err
	}

	all := []Moment{}
	var row revision
	rootOpens := false
	if err := v.t.Each(selectRevisions+`WHERE id IN (SELECT value FROM json_each(?)) ORDER BY version`, []any{jsonList(ids)}, row.fields(), func() bool {
		opens := row.guard().Opens(v.viewer)
		if row.ID == id {
			rootOpens = opens
		}
		if opens && rootOpens {
			all = append(all, Moment{row.Version, time.UnixMilli(row.Date).UTC()})
		}
		return true
	}); err != nil || len(all) <= maxMoments {
		return all, err
	}
	thinned := make([]Moment, maxMoments)
	for i := range thinned {
		thinned[i] = all[i*(len(all)-1)/(maxMoments-1)]
	}
	return thinned, nil
}
