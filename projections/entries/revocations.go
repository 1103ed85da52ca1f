package entries

import (
	"context"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/sqlite"
)

// Revocation is an event that ends a user's sign-ins, tokens and sockets: a change
// of password, a suspension or an erasure. For user 0 it is the raising of the sign-in wall.
type Revocation struct {
	Seq  events.Seq
	User events.UserID
	// Login is the key of the password hash that it put out of use, if any.
	Login string
	// Kept is the handle of the one sign-in that goes on, if any.
	Kept string
}

// Ends reports whether it ends its user's sign-in with that handle, which was granted at a position.
func (r Revocation) Ends(granted events.Seq, handle string) bool {
	return granted < r.Seq && handle != r.Kept
}

func (r *Revocation) fields() []any { return []any{&r.Seq, &r.User, &r.Login, &r.Kept} }

// Revocations lists those after one position and up to another, oldest first.
func (s *Store) Revocations(ctx context.Context, after, until events.Seq) (all []Revocation, err error) {
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		var r Revocation
		return tx.Each(`SELECT seq, user, login, kept FROM revocations WHERE seq > ? AND seq <= ?`, []any{after, until}, r.fields(), func() bool {
			all = append(all, r)
			return true
		})
	})
	return all, err
}

// Admission is what the log says, at Seq, about letting a user in.
type Admission struct {
	Seq  events.Seq
	Wall bool
	// Revoked is the user's latest revocation, or the zero value.
	Revoked Revocation
}

// Admission is asked on every request. A sign-in is judged by the log, and not
// only by its bucket, so that it ends with its event even if the clean-up never runs.
func (s *Store) Admission(ctx context.Context, user events.UserID) (a Admission, err error) {
	applied, _ := s.Applied()
	if a, known := s.memo.admissions.get(user, applied); known {
		a.Seq = max(a.Seq, applied)
		return a, nil
	}
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		_, err := tx.Row(`SELECT seq, ifnull((SELECT wall FROM settings ORDER BY seq DESC LIMIT 1), 0) FROM position`, nil, &a.Seq, &a.Wall)
		if err == nil && user != access.Anonymous {
			_, err = tx.Row(`SELECT seq, user, login, kept FROM revocations WHERE user = ? ORDER BY seq DESC LIMIT 1`, []any{user}, a.Revoked.fields()...)
		}
		return err
	})
	if err == nil {
		s.memo.admissions.put(user, a.Seq, a, 0)
	}
	return a, err
}

func (t tables) revoke(e *events.Event, login string) error {
	return t.Exec(`INSERT INTO revocations VALUES (?, ?, ?, ?)`, e.Seq, e.User, login, e.Data.Kept)
}

func (t tables) changePassword(e *events.Event) error {
	var old string
	if _, err := t.Row(`SELECT login FROM users WHERE id = ?`, []any{e.User}, &old); err != nil {
		return err
	}
	if err := t.revoke(e, old); err != nil {
		return err
	}
	return t.Exec(`UPDATE users SET login = ? WHERE id = ?`, e.Data.Login, e.User)
}

func (t tables) suspend(e *events.Event) error {
	suspended := e.Kind == events.UserSuspended
	if err := t.Exec(`UPDATE users SET suspended = ? WHERE id = ?`, suspended, e.User); err != nil || !suspended {
		return err
	}
	return t.revoke(e, "")
}
