package entries

import (
	"context"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/sqlite"
)

// View is the site at one position, as one user may see it.
type View struct {
	// Seq is the position, and Epoch names the history that it belongs to.
	Seq   events.Seq
	Epoch string

	t      tables
	viewer access.Viewer
	render func(string) string
}

// Read gives fn a view for a user. The view ends when fn returns. fn must not
// wait for a write, or start another Read.
func (s *Store) Read(ctx context.Context, user events.UserID, fn func(*View) error) error {
	return s.ReadAs(ctx, Reader{User: user}, fn)
}

// Reader is a user, perhaps with an override, which the caller must have put on the log.
type Reader struct {
	User     events.UserID
	Override bool
}

// ReadAs is Read for a user who may have an override.
func (s *Store) ReadAs(ctx context.Context, r Reader, fn func(*View) error) error {
	return s.db.Read(ctx, func(tx *sqlite.Tx) (err error) {
		v := &View{t: tables{Tx: tx}, render: s.render}
		if _, err = tx.Row(`SELECT seq, epoch FROM position`, nil, &v.Seq, &v.Epoch); err != nil {
			return err
		}
		v.t.memo, v.t.seq = s.memo, v.Seq
		var known bool
		if v.viewer, known = s.memo.viewers.get(r.User, v.Seq); !known {
			if v.viewer, err = v.t.viewerAt(r.User, v.Seq); err != nil {
				return err
			}
			s.memo.viewers.put(r.User, v.Seq, v.viewer, groupSize*len(v.viewer.Groups))
		}
		v.viewer.Override = r.Override
		return fn(v)
	})
}

// Entry gives an entry as it was at a position, or with 0 as it is now.
func (v *View) Entry(id events.EntryID, at events.Seq) (Entry, error) {
	found, err := v.open(id, at)
	if err != nil {
		return Entry{}, err
	}
	shown, err := v.t.show([]version{found}, v.viewer, v.render)
	if err != nil {
		return Entry{}, err
	}
	return shown[0], nil
}

// Body gives an entry's body at a position, once the model has reached it.
func (s *Store) Body(ctx context.Context, user events.UserID, id events.EntryID, at events.Seq) (body string, err error) {
	if err := s.catchUp(ctx, at); err != nil {
		return "", err
	}
	err = s.Read(ctx, user, func(v *View) error {
		body, err = v.Body(id, at)
		return err
	})
	return body, err
}

// Body gives an entry's body at a position, to build an edit on. It refuses one
// that has had text erased since: a merge would bring that back from the editor's copy.
func (v *View) Body(id events.EntryID, at events.Seq) (string, error) {
	was, err := v.text(id, at)
	if err != nil {
		return "", err
	}
	spoilt, err := v.t.Row(`SELECT 1 FROM revisions WHERE id = ?1 AND version <= ?2 AND erased & 4
		AND version >= (SELECT ifnull(max(version), 0) FROM revisions WHERE id = ?1 AND version <= ?2 AND kind = ?3)
		AND EXISTS (SELECT 1 FROM revisions WHERE id = ?1 AND version > ?2 AND kind = ?4)`,
		[]any{id, at, events.EntryEdited, events.EntryErased}, new(int))
	if spoilt {
		return "", fault.New(fault.Conflict, "text of that version has been erased since")
	}
	return was.body, err
}

// open finds a version that the viewer may see: they can read the entry now,
// and with today's groups could have read it then.
func (v *View) open(id events.EntryID, at events.Seq) (version, error) {
	if at < 0 || at > v.Seq {
		return version{}, fault.New(fault.Invalid, "position %d is not on the log, which ends at %d", at, v.Seq)
	}
	found, err := v.t.versionAt(id, v.Seq)
	if err == nil && at != 0 && at != v.Seq && found.guard().Opens(v.viewer) {
		found, err = v.t.versionAt(id, at)
	}
	if err == nil && !found.guard().Opens(v.viewer) {
		err = fault.NoEntry(id)
	}
	return found, err
}

// Ancestors gives up to limit of an entry's nearest ancestors, outermost first.
// It stops short of the first that the viewer cannot read, whose place is not theirs to know.
func (v *View) Ancestors(id events.EntryID, limit int) ([]Entry, error) {
	next, err := v.open(id, 0)
	if err != nil {
		return nil, err
	}
	var found []version
	for len(found) < limit {
		if next, err = v.t.versionAt(next.Parent, v.Seq); err != nil {
			return nil, err
		}
		if !next.guard().Lists(v.viewer) {
			break
		}
		found = append([]version{next}, found...)
	}
	return v.t.show(found, v.viewer, v.render)
}
