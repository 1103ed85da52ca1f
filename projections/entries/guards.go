package entries

import (
	"cadre/events"
	"cadre/internal/access"
)

// Guarded is what decides who may do what to an entry that the viewer can read.
type Guarded struct {
	access.Guard
	Held bool
}

// Viewers gives the viewer and the anonymous visitor, each with their groups, to put questions to the rule.
func (v *View) Viewers() (self, anonymous access.Viewer, err error) {
	anonymous, err = v.t.viewerAt(access.Anonymous, v.Seq)
	return v.viewer, anonymous, err
}

// Guard gives an entry's guard.
func (v *View) Guard(id events.EntryID) (access.Guard, error) {
	found, err := v.open(id, 0)
	if err != nil {
		return access.Guard{}, err
	}
	return v.guardOf(found), nil
}

// GuardsUnder gives the guards of up to limit of an entry's readable descendants. It reads no text.
func (v *View) GuardsUnder(id events.EntryID, limit int) (found []Guarded, err error) {
	if _, err := v.open(id, 0); err != nil {
		return nil, err
	}
	w := &walker{t: v.t, order: Thread, pin: v.Seq, chunk: min(limit, maxLimit) + 1}
	if err := w.start(id); err != nil {
		return nil, err
	}
	err = w.each(func(_, now version) bool {
		if now.guard().Lists(v.viewer) {
			found = append(found, Guarded{v.guardOf(now), now.Held})
		}
		return len(found) < limit
	})
	return found, err
}

// guardOf names the parent's author only if that is the viewer, who may be unable to read the parent.
func (v *View) guardOf(e version) access.Guard {
	if e.parentAuthor != v.viewer.User {
		e.parentAuthor = 0
	}
	return e.guard()
}
