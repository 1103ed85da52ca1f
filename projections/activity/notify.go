package activity

import (
	"cmp"
	"slices"

	"cadre/events"
	"cadre/internal/markdown"
	"cadre/internal/names"
)

// Kind says why a user is notified.
type Kind string

// The kinds of notification.
const (
	Reply   Kind = "reply"
	Mention Kind = "mention"
	Message Kind = "message"
	// Reset says that a link was issued to reset their password.
	Reset Kind = "reset"
)

func (t tables) notify(user events.UserID, e *events.Event, kind Kind) error {
	t.touched[user] = true
	return t.Exec(`INSERT INTO notices VALUES (?, ?, ?, ?, ?)`, int64(user), int64(e.Seq), int64(e.Entry), string(kind), e.At.UnixMilli())
}

// touch notes those who were notified of an entry that is changing.
func (t tables) touch(id events.EntryID) error {
	var user events.UserID
	return t.Each(`SELECT user FROM notices WHERE entry = ?`, []any{id}, []any{&user}, func() bool {
		t.touched[user] = true
		return true
	})
}

// address tells the author of a new entry's parent. In an inbox, it also joins their conversation.
func (t tables) address(n node, e *events.Event) error {
	from, to := n.guard.Author, n.guard.ParentAuthor
	switch {
	case to == 0 || to == from && (e.Via.Script == 0 || to == e.Via.Viewer):
		return nil
	case !n.mail || from == 0 || from == to: // the last is their own script, acting for a visitor
		return t.notify(to, e, Reply)
	}
	return cmp.Or(t.Exec(`INSERT INTO messages VALUES (?1, ?2, ?3, ?4), (?2, ?1, ?3, ?4)`, from, to, n.seq, n.id), t.notify(to, e, Message))
}

// mention keeps one notice for each user whom an entry's present body mentions,
// placed where that first happened. It derives from the text that is not erased, as a replay's would.
func (t tables) mention(n node, e *events.Event) (err error) {
	changed := e.Kind == events.EntryEdited
	for _, target := range e.Data.Erased {
		if slices.Contains(target.Fields, events.Body) {
			changed, err = true, cmp.Or(err, t.Exec(`DELETE FROM mentions WHERE entry = ? AND seq = ?`, n.id, target.Seq))
		}
	}
	if e.Via.Import == "" {
		for _, name := range markdown.Mentions(e.Text[events.Body].Value) {
			changed, err = true, cmp.Or(err, t.Exec(`INSERT OR IGNORE INTO mentions
				SELECT ?, ?, id FROM users WHERE name_key = ? AND name_key != '' AND id != ?`, n.id, e.Seq, names.Key(name), e.Sender()))
		}
	}
	if err != nil || !changed {
		return err
	}
	// Only an erasure looks at earlier events again, or each edit would cost more than the last.
	erasure, since := e.Kind == events.EntryErased, e.Seq
	if erasure {
		since = n.edited
	}
	return cmp.Or(
		t.Exec(`DELETE FROM notices WHERE entry = ?1 AND kind = ?2
			AND (?4 OR NOT EXISTS (SELECT 1 FROM mentions m INDEXED BY mentions_by_user WHERE m.entry = ?1 AND m.user = notices.user AND m.seq >= ?3))`,
			n.id, Mention, n.edited, erasure),
		t.Exec(`INSERT INTO notices SELECT DISTINCT user, (SELECT min(seq) FROM mentions INDEXED BY mentions_by_user WHERE entry = ?1 AND user = m.user), entry, ?2, 0
			FROM mentions m WHERE entry = ?1 AND seq >= ?3 AND user NOT IN (SELECT user FROM notices WHERE entry = ?1)`, n.id, Mention, since),
		t.touch(n.id))
}

// forget drops a name, and all that was derived from it.
func (t tables) forget(user events.UserID) error {
	return cmp.Or(
		t.Exec(`UPDATE users SET name_key = '' WHERE id = ?`, user),
		t.Exec(`DELETE FROM mentions WHERE user = ?`, user),
		t.Exec(`DELETE FROM notices WHERE user = ? AND kind = ?`, user, Mention),
		t.Scrub())
}
