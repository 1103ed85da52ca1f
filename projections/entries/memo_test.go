package entries

import (
	"errors"
	"path/filepath"
	"testing"

	"cadre/events"
	"cadre/internal/sqlite"
	"cadre/internal/watermark"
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

func TestNoFactOutlastsItsFile(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	log := []*events.Event{
		{Seq: 1, Kind: events.UserRegistered, User: 1},
		{Seq: 2, Kind: events.EntryCreated, Entry: 1},
		{Seq: 3, Kind: events.UserSuspended, User: 1},
	}
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "entries.db")
	live, err := Open(ctx, path, nil)
	check(err)
	defer func() { check(live.Close()) }()
	check(live.Apply(ctx, log[:2]))
	// As when the swap begins between the commit of event 2 and its announcement.
	live.mark = watermark.Mark{}
	live.mark.Advance(1)

	check(live.Replace(ctx, func() error {
		staged, err := Open(ctx, sqlite.Staged(path), nil)
		check(err)
		_, err = live.Admission(ctx, 1)
		return errors.Join(err, staged.Apply(ctx, log), staged.Close())
	}))
	if a, err := live.Admission(ctx, 1); err != nil || a.Revoked.Seq != 3 {
		t.Errorf("a user who was suspended during the swap has %+v: %v", a, err)
	}
}
