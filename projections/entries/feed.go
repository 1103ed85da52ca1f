package entries

import (
	"cmp"
	"context"
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/sqlite"
)

const (
	// feedSpan is how many events a feed reads in one transaction.
	feedSpan = 512
	// maxRemembered is how many entries' parents a feed keeps before it forgets them all.
	maxRemembered = 200_000
	// maxReplayedBody is the size, in bytes, above which an edit or append that is
	// already out of date is passed over. One busy large entry would otherwise hold up all watchers.
	maxReplayedBody = 4 << 10
)

// Feed tells what each event did to watched entries. It serves both live
// delivery and the catching up of one watch. It is not safe for concurrent use.
type Feed struct {
	store   *Store
	seq     events.Seq
	watched func(events.EntryID) bool
	// parents holds at the feed's position.
	parents map[events.EntryID]events.EntryID
}

// Feed starts a feed after a position. watched says which entries someone follows, with all under them.
func (s *Store) Feed(after events.Seq, watched func(events.EntryID) bool) *Feed {
	return &Feed{store: s, seq: after, watched: watched, parents: map[events.EntryID]events.EntryID{}}
}

// Seq is the last event that the feed has passed.
func (f *Feed) Seq() events.Seq { return f.seq }

// Skip passes events without looking at them.
func (f *Feed) Skip(until events.Seq) {
	f.seq = until
	clear(f.parents)
}

// Advance visits the changes up to until, which the store must have reached. A
// Change is valid only during its visit.
func (f *Feed) Advance(ctx context.Context, until events.Seq, visit func(*Change) error) error {
	for f.seq < until {
		end := min(until, f.seq+feedSpan)
		if err := f.store.db.Read(ctx, func(tx *sqlite.Tx) error { return f.span(tables{Tx: tx}, end, visit) }); err != nil {
			clear(f.parents)
			return err
		}
		f.seq = end
	}
	return nil
}

func (f *Feed) span(t tables, until events.Seq, visit func(*Change) error) error {
	changes, err := t.changes(f.seq, until)
	if err != nil {
		return err
	}
	for _, c := range changes {
		c.t, c.render = t, f.store.render
		if c.Membership == nil && !c.Everywhere {
			if err := f.locate(c); err != nil {
				return err
			}
		}
		if c.Membership != nil || c.Everywhere || len(c.Roots) > 0 {
			if err := visit(c); err != nil {
				return err
			}
		}
		f.seq = c.Seq
	}
	return nil
}

func (t tables) changes(after, until events.Seq) (all []*Change, err error) {
	var r revision
	if err := t.Each(selectRevisions+`WHERE version > ? AND version <= ?`, []any{after, until}, r.fields(), func() bool {
		all = append(all, &Change{Seq: r.Version, Kind: r.kind, after: r.version})
		return true
	}); err != nil {
		return nil, err
	}
	var seq events.Seq
	var user events.UserID
	if err := t.Each(`SELECT erased_by, id FROM users WHERE erased_by > ? AND erased_by <= ?`, []any{after, until}, []any{&seq, &user}, func() bool {
		all = append(all, &Change{Seq: seq, Everywhere: true, renamed: user})
		return true
	}); err != nil {
		return nil, err
	}
	var m Membership
	err = t.Each(`SELECT seq, user, grp, joined FROM memberships WHERE seq > ? AND seq <= ?`,
		[]any{after, until}, []any{&seq, &m.User, &m.group, &m.joined}, func() bool {
			all = append(all, &Change{Seq: seq, Membership: new(m)})
			return true
		})
	slices.SortFunc(all, func(a, b *Change) int { return cmp.Compare(a.Seq, b.Seq) })
	return all, err
}

// locate finds the watched entries that a change concerns.
func (f *Feed) locate(c *Change) (err error) {
	if len(f.parents) > maxRemembered {
		clear(f.parents)
	}
	f.parents[c.after.ID] = c.after.Parent
	if c.under, err = f.watchedFrom(c, c.after.Parent); err != nil {
		return err
	}
	c.Roots, c.wasUnder = c.under, c.under
	if len(c.Roots) > 0 && c.after.Size > maxReplayedBody && (c.Kind == events.EntryEdited || c.Kind == events.EntryAppended) {
		// It changes nobody's rights, and the later event's message has the whole entry.
		if now, err := c.t.entryAt(c.after.ID, forever); err != nil || now.Version > c.Seq {
			c.Roots = nil
			return err
		}
	}
	created := c.Kind == events.EntryCreated || c.Kind == events.EntryCommented
	if created || len(c.Roots) == 0 && c.Kind != events.EntryDirected {
		return nil
	}

	if c.before, err = c.t.versionAt(c.after.ID, c.Seq-1); err != nil {
		return err
	}
	if c.before.Parent != c.after.Parent {
		if c.wasUnder, err = f.watchedFrom(c, c.before.Parent); err != nil {
			return err
		}
		c.Roots = slices.Concat(c.under, c.wasUnder)
	}
	if c.before.Author != c.after.Author {
		if err := c.findChildren(f.watched); err != nil {
			return err
		}
	}
	c.Roots = slices.Compact(slices.Sorted(slices.Values(c.Roots)))
	return nil
}

// watchedFrom gives the watched ones among the changed entry, a parent, and that parent's ancestors.
func (f *Feed) watchedFrom(c *Change, parent events.EntryID) (roots []events.EntryID, err error) {
	if f.watched(c.after.ID) {
		roots = append(roots, c.after.ID)
	}
	for id := parent; id != 0; id = parent {
		if f.watched(id) {
			roots = append(roots, id)
		}
		var known bool
		if parent, known = f.parents[id]; !known {
			e, err := c.t.entryAt(id, c.Seq)
			if err != nil {
				return nil, err
			}
			parent, f.parents[id] = e.Parent, e.Parent
		}
	}
	return roots, nil
}

// Standing is how a user stood towards an entry at one position.
type Standing struct {
	Viewer access.Viewer
	// Sees says that the entry was there, not deleted, and theirs to read.
	Sees bool
	// Epoch is the site's, now, and Restored the event that began it if that was a restore.
	Epoch    string
	Restored events.Seq
}

// Standing judges a user by the groups that they had at a position.
func (s *Store) Standing(ctx context.Context, user events.UserID, id events.EntryID, at events.Seq) (st Standing, err error) {
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		t := tables{Tx: tx}
		if _, err := tx.Row(`SELECT epoch, restored FROM position`, nil, &st.Epoch, &st.Restored); err != nil {
			return err
		}
		if st.Viewer, err = t.viewerAt(user, at); err != nil {
			return err
		}
		entry, err := t.versionAt(id, at)
		st.Sees = entry.guard().Lists(st.Viewer)
		return err
	})
	return st, err
}
