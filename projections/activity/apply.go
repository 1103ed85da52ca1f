package activity

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cadre/events"
	"cadre/internal/names"
	"cadre/internal/sqlite"
	"cadre/internal/state"
)

// Apply stores a batch of events and the position after it in one transaction.
func (m *Model) Apply(ctx context.Context, batch []*events.Event) error {
	var at events.Position
	touched := map[events.UserID]bool{}
	err := m.db.Write(ctx, func(tx *sqlite.Tx) (err error) {
		if at, err = position(tx); err != nil {
			return err
		}
		for _, e := range batch {
			if e.Seq <= at.Seq {
				continue
			} else if e.Seq != at.Seq+1 {
				return fmt.Errorf("event %d cannot follow event %d", e.Seq, at.Seq)
			}
			if err := (tables{tx, touched}).apply(e); err != nil {
				return fmt.Errorf("event %d (%s): %w", e.Seq, e.Kind, err)
			}
			at = e.Position()
		}
		return tx.Exec(`UPDATE position SET seq = ?, hash = ?`, at.Seq, at.Hash)
	})
	if err != nil {
		return err
	}
	m.mark.Advance(at.Seq)
	if changed := m.listener.Load(); changed != nil {
		for user := range touched {
			(*changed)(user)
		}
	}
	return nil
}

func (t tables) apply(e *events.Event) error {
	switch e.Kind {
	case events.UserRegistered:
		return t.Exec(`INSERT INTO users VALUES (?, ?, ?, ?, ?)`, e.User, names.Key(e.Text[events.Name].Value), e.Data.Inbox, e.Seq, e.At.UnixMilli())
	case events.UserErased:
		return t.forget(e.User)
	case events.UserResetIssued:
		return t.notify(e.User, e, Reset)
	case events.GroupJoined, events.GroupLeft:
		t.touched[e.User] = true
	case events.EntryCreated, events.EntryCommented:
		return t.add(e)
	case events.EntryEdited, events.EntryAppended, events.EntryDirected, events.EntryDeleted, events.EntryRestored, events.EntryErased:
		return t.change(e)
	}
	return nil
}

// after gives the node as one of its events leaves it, but for what follows from its parent.
func (n node) after(e *events.Event) node {
	was := state.Entry{ID: n.id, Parent: n.parent, Author: n.guard.Author, Group: n.guard.Group, Permissions: n.guard.Permissions, Priority: n.priority}
	if n.guard.Deleted {
		was.DeletedBy = n.version
	}
	is := was.Apply(e)
	n.id, n.parent, n.guard, n.priority, n.version = is.ID, is.Parent, is.Guard(n.guard.ParentAuthor), is.Priority, e.Seq
	if e.Kind == events.EntryEdited {
		n.edited = e.Seq
	}
	return n
}

func (t tables) add(e *events.Event) error {
	n := node{seq: e.Seq}.after(e)
	parent, err := t.node(n.parent)
	if n = n.under(parent); err == nil && n.parent == 0 {
		n.mail, err = t.Row(`SELECT 1 FROM users WHERE id = ? AND inbox = ?`, []any{n.guard.Author, n.id}, new(int))
	}
	if err = cmp.Or(err, t.replace(node{}, n)); err != nil || e.Via.Import != "" {
		return err
	}
	return cmp.Or(t.address(n, e), t.mention(n, e))
}

func (t tables) change(e *events.Event) error {
	before, err := t.node(e.Entry)
	if err != nil {
		return err
	}
	after := before.after(e)
	if after.parent != before.parent {
		parent, err := t.node(after.parent)
		if err != nil {
			return err
		}
		after = after.under(parent)
	}
	if err := cmp.Or(t.replace(before, after), t.mention(after, e)); err != nil {
		return err
	}
	if after.place == before.place && after.guard.Author == before.guard.Author {
		return nil
	}
	return t.passDown(after)
}

// passDown carries a new place or a new author on to what is under an entry.
func (t tables) passDown(top node) error {
	for waiting := []node{top}; len(waiting) > 0; waiting = waiting[1:] {
		children, err := t.children(waiting[0].id)
		if err != nil {
			return err
		}
		for _, before := range children {
			after := before.under(waiting[0])
			if err := t.replace(before, after); err != nil {
				return err
			}
			if after.place != before.place {
				waiting = append(waiting, after)
			}
		}
	}
	return nil
}

// replace stores a node, and moves it among the counts.
func (t tables) replace(before, after node) error {
	err := t.put(after)
	if before.id != 0 {
		err = cmp.Or(err, t.touch(before.id))
	}
	if was, is := before.filings(), after.filings(); !slices.Equal(was, is) {
		for _, f := range was {
			err = cmp.Or(err, t.unfile(before, f))
		}
		for _, f := range is {
			err = cmp.Or(err, t.file(after, f))
		}
	}
	return err
}

// file counts a post. While a thread is being moved, its board is that of the post filed last.
func (t tables) file(n node, f filing) error {
	args := []any{int64(f.thread), int64(f.reader), f.readership, int64(n.seq), int64(n.id), int64(f.board)}
	return cmp.Or(
		t.Exec(`INSERT INTO filings VALUES (?, ?, ?, ?, ?)`, args[:5]...),
		t.Exec(`INSERT INTO tallies VALUES (?1, ?2, ?3, ?6, 1, ?4, ?5) ON CONFLICT DO UPDATE
			SET board = ?6, posts = posts + 1, last = max(last, ?4), last_entry = iif(?4 > last, ?5, last_entry)`, args...),
		t.total(n, f, 1))
}

func (t tables) unfile(n node, f filing) error {
	const same = ` WHERE thread = ?1 AND reader = ?2 AND readership = ?3`
	args := []any{int64(f.thread), int64(f.reader), f.readership, int64(n.seq)}
	return cmp.Or(
		t.Exec(`DELETE FROM filings`+same+` AND seq = ?4`, args...),
		t.Exec(`DELETE FROM tallies`+same+` AND posts = 1`, args[:3]...),
		t.Exec(`UPDATE tallies SET posts = posts - 1, (last, last_entry) = (SELECT seq, entry FROM filings`+same+` ORDER BY seq DESC LIMIT 1)`+same, args[:3]...),
		t.total(n, f, -1))
}

func (t tables) total(n node, f filing, by int) error {
	if n.id != n.thread {
		return nil
	}
	return t.Exec(`INSERT INTO totals VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET threads = threads + ?4`, f.board, f.reader, f.readership, by)
}
