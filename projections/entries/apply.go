package entries

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/names"
	"cadre/internal/sqlite"
	"cadre/internal/state"
)

// forever is the "until" of the place where an entry stands now.
const forever = math.MaxInt64

// Apply stores a batch of events and the position after it in one transaction.
func (s *Store) Apply(ctx context.Context, batch []*events.Event) error {
	var at events.Position
	err := s.db.Write(ctx, func(tx *sqlite.Tx) error {
		if _, err := tx.Row(`SELECT seq, hash FROM position`, nil, &at.Seq, &at.Hash); err != nil {
			return err
		}
		for _, e := range batch {
			if e.Seq <= at.Seq {
				continue
			}
			if e.Seq != at.Seq+1 {
				return fmt.Errorf("event %d cannot follow event %d", e.Seq, at.Seq)
			}
			s.memo.note(e)
			if err := (tables{Tx: tx}).apply(e); err != nil {
				return fmt.Errorf("event %d (%s): %w", e.Seq, e.Kind, err)
			}
			at = e.Position()
		}
		return tx.Exec(`UPDATE position SET seq = ?, hash = ?`, at.Seq, at.Hash)
	})
	if err == nil {
		s.mark.Advance(at.Seq)
	}
	return err
}

func (t tables) apply(e *events.Event) error {
	if err := cmp.Or(t.keepTickets(e), t.keepReports(e)); err != nil {
		return err
	}
	name := e.Text[events.Name].Value
	switch e.Kind {
	case events.SiteFounded:
		return t.Exec(`UPDATE position SET epoch = ?`, e.ID)
	case events.SiteRestored:
		return t.Exec(`UPDATE position SET epoch = ?, restored = ?`, e.ID, e.Seq)
	case events.OverrideUsed:
		return nil
	case events.InvitationIssued, events.InvitationWithdrawn, events.UserResetIssued:
		return nil
	case events.SiteConfigured:
		return t.configure(e)
	case events.UserPasswordChanged:
		return t.changePassword(e)
	case events.UserSuspended, events.UserReinstated:
		return t.suspend(e)
	case events.UserErased:
		return t.eraseUser(e)
	case events.EntryErased:
		return t.eraseText(e)
	case events.UserRegistered:
		return t.Exec(`INSERT INTO users VALUES (?, ?, ?, ?, ?, ?, ?, NULL, 0)`,
			e.User, name, names.Key(name), e.Text[events.DisplayName].Value, e.Data.Inbox, e.Data.Login, e.Seq)
	case events.GroupFounded:
		return t.Exec(`INSERT INTO groups VALUES (?, ?, ?, ?)`, e.Group, name, e.Actor, e.Seq)
	case events.GroupJoined, events.GroupLeft:
		// One that changes nothing is on the log only for its idempotency key.
		in := e.Group == access.Members && e.User != access.Anonymous
		if _, err := t.Row(`SELECT joined FROM memberships WHERE grp = ? AND user = ? ORDER BY seq DESC LIMIT 1`,
			[]any{e.Group, e.User}, &in); err != nil || in == (e.Kind == events.GroupJoined) {
			return err
		}
		return t.Exec(`INSERT INTO memberships VALUES (?, ?, ?, ?, ?, ?)`,
			e.Seq, e.User, e.Group, e.Kind == events.GroupJoined, e.Actor, e.At.UnixMilli())
	case events.EntryCreated, events.EntryCommented:
		return t.revise(state.Entry{}, text{}, e)
	case events.EntryEdited, events.EntryAppended, events.EntryDirected, events.EntryDeleted, events.EntryRestored:
		var before state.Entry
		var was text
		found, err := t.Row(`SELECT `+columns+`, title, subtitle, body FROM entries WHERE id = ?`,
			[]any{e.Entry}, append(fields(&before), &was.title, &was.subtitle, &was.body)...)
		if err != nil {
			return err
		} else if !found {
			return fmt.Errorf("there is no entry %d", e.Entry)
		}
		return t.revise(before, was, e)
	}
	return fmt.Errorf("the kind %q needs a newer version of Cadre", e.Kind)
}

// revise stores an entry as an event leaves it.
func (t tables) revise(before state.Entry, was text, e *events.Event) error {
	after, is := before.Apply(e), was.apply(e)
	var parentAuthor access.UserID
	if _, err := t.Row(`SELECT author FROM entries WHERE id = ?`, []any{after.Parent}, &parentAuthor); err != nil {
		return err
	}
	if err := t.Exec(`INSERT OR REPLACE INTO entries VALUES (`+marks+`, ?, ?, ?)`,
		append(values(after), is.title, is.subtitle, is.body)...); err != nil {
		return err
	}
	if err := t.Exec(`INSERT INTO revisions VALUES (`+marks+`, ?, ?, ?, 0, ?, ?, ?)`,
		append(values(after), e.Kind, e.Actor, parentAuthor, own(e, events.Title), own(e, events.Subtitle), own(e, events.Body))...); err != nil {
		return err
	}
	if err := t.attach(e); err != nil {
		return err
	}

	if after.Parent == before.Parent && after.Priority == before.Priority && !e.HasText(events.Title) {
		return nil
	}
	if before.Parent != 0 {
		if err := t.Exec(`UPDATE places SET until = ? WHERE parent = ? AND rank = ? AND entry = ? AND until = ?`,
			e.Seq, before.Parent, rank(before), before.ID, int64(forever)); err != nil {
			return err
		}
	}
	if after.Parent == 0 {
		return nil
	}
	return t.Exec(`INSERT INTO places VALUES (?, ?, ?, ?, ?, ?)`,
		after.Parent, rank(after), after.ID, e.Seq, int64(forever), titleKey(is.title))
}

// apply gives an entry's text after one of its events.
func (t text) apply(e *events.Event) text {
	if title, ok := e.Text[events.Title]; ok {
		t.title = title.Value
	}
	if subtitle, ok := e.Text[events.Subtitle]; ok {
		t.subtitle = subtitle.Value
	}
	if body, ok := e.Text[events.Body]; ok && e.Kind == events.EntryAppended {
		t.body += body.Value
	} else if ok {
		t.body = body.Value
	}
	return t
}

// own gives an event's field, or NULL if it has none.
func own(e *events.Event, field events.Field) any {
	if text, ok := e.Text[field]; ok {
		return text.Value
	}
	return nil
}
