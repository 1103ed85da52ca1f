package entries

import (
	"math"

	"cadre/events"
	"cadre/internal/state"
)

// Backward goes back through a thread as it is now, from before an entry of it or
// with 0 from its end. It passes over n readable entries and gives the one before
// those, after which a page of n starts. It gives 0 if that is the first page.
func (v *View) Backward(root, from events.EntryID, n int) (events.EntryID, error) {
	if _, err := v.open(root, 0); err != nil {
		return 0, err
	}
	at, err := v.t.lastUnder(root)
	if from != 0 {
		var anchor version
		if anchor, err = v.open(from, 0); err == nil {
			at, err = v.t.previous(anchor.Entry)
		}
	}
	for err == nil && at != root && at != 0 {
		var e version
		if e, err = v.t.versionAt(at, forever); err != nil {
			break
		}
		if e.guard().Lists(v.viewer) {
			if n--; n < 0 {
				return at, nil
			}
		}
		at, err = v.t.previous(e.Entry)
	}
	return 0, err
}

// previous gives what comes before an entry, depth first.
func (t tables) previous(e state.Entry) (events.EntryID, error) {
	sibling, err := t.childBefore(e.Parent, place{rank: rank(e), entry: e.ID})
	if err != nil || sibling == 0 {
		return e.Parent, err
	}
	return t.lastUnder(sibling)
}

// lastUnder gives the last of an entry and its descendants, depth first.
func (t tables) lastUnder(id events.EntryID) (events.EntryID, error) {
	for {
		child, err := t.childBefore(id, place{rank: math.MaxInt64})
		if err != nil || child == 0 {
			return id, err
		}
		id = child
	}
}

func (t tables) childBefore(parent events.EntryID, p place) (child events.EntryID, err error) {
	_, err = t.Row(`SELECT entry FROM places WHERE parent = ? AND (rank, entry) < (?, ?) AND until = ? ORDER BY rank DESC, entry DESC LIMIT 1`,
		[]any{parent, p.rank, p.entry, int64(forever)}, &child)
	return child, err
}
