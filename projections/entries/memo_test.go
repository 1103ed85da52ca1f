package entries

import (
	"testing"

	"cadre/events"
)

func TestAFactLastsUntilAnEventThatMayChangeIt(t *testing.T) {
	m := newMemo()
	expect := func(at events.Seq, want bool, why string) {
		t.Helper()
		if _, known := m.users.get(1, at); known != want {
			t.Errorf("%s: known is %v", why, known)
		}
	}
	m.users.put(1, 5, User{ID: 1}, 0)
	m.note(&events.Event{Seq: 6, Kind: events.EntryCommented})
	expect(6, true, "after a comment")

	m.note(&events.Event{Seq: 7, Kind: events.UserSuspended})
	expect(7, false, "after a suspension")
	m.users.put(1, 6, User{ID: 1}, 0)
	expect(7, false, "when a reader of an older snapshot puts it late")
	m.users.put(1, 7, User{ID: 1, Suspended: true}, 0)
	expect(6, false, "for a reader of an older snapshot")
	expect(8, true, "for a later one")
}
