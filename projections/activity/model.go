// Package activity is the read model of what is going on: reply counts, the
// latest posts, conversations and notifications. It holds no entry's text. Each
// query judges by a View of the entries model, and counts only what that viewer can read.
package activity

import (
	"context"
	_ "embed"
	"errors"
	"sync/atomic"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/marks"
	"cadre/internal/sqlite"
	"cadre/internal/watermark"
	"cadre/projections/entries"
)

//go:embed schema.sql
var schema string

// catchUpTimeout is how long a query waits for the model to reach its view.
const catchUpTimeout = 10 * time.Second

// Model is the read model. It is safe for concurrent use.
type Model struct {
	db       *sqlite.DB
	mark     watermark.Mark
	listener atomic.Pointer[func(events.UserID)]
}

// Open opens the model at path.
func Open(ctx context.Context, path string) (*Model, error) {
	db, err := sqlite.Open(ctx, path, schema)
	if err != nil {
		return nil, err
	}
	m := &Model{db: db}
	if err := m.note(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return m, nil
}

// Close closes the file.
func (m *Model) Close() error { return m.db.Close() }

// Replace swaps in the model that was built at sqlite.Staged of this one's path.
func (m *Model) Replace(ctx context.Context, prepare func() error) error {
	if err := m.db.Replace(ctx, prepare); err != nil {
		return err
	}
	return m.note(ctx)
}

func (m *Model) note(ctx context.Context) error {
	at, err := m.Position(ctx)
	m.mark.Advance(at.Seq)
	return err
}

// Position is the last event that the file holds.
func (m *Model) Position(ctx context.Context) (at events.Position, err error) {
	err = m.db.Read(ctx, func(tx *sqlite.Tx) (err error) {
		at, err = position(tx)
		return err
	})
	return at, err
}

func position(tx *sqlite.Tx) (at events.Position, err error) {
	_, err = tx.Row(`SELECT seq, hash FROM position`, nil, &at.Seq, &at.Hash)
	return at, err
}

// Applied gives the last event applied.
func (m *Model) Applied() events.Seq {
	applied, _ := m.mark.Applied()
	return applied
}

// Wait returns once reads reflect the event seq.
func (m *Model) Wait(ctx context.Context, seq events.Seq) error { return m.mark.Wait(ctx, seq) }

// Listen has changed told of each user whose notifications may have changed. It must not block.
func (m *Model) Listen(changed func(events.UserID)) { m.listener.Store(&changed) }

// View is the model as one user may see it.
type View struct {
	t      tables
	site   *entries.View
	viewer events.UserID
	marks  marks.Marks
	// readable remembers the verdict on each readership.
	readable map[string]bool
}

// Read gives fn a view that is no older than site, for the same viewer, who has read as far as read says.
func (m *Model) Read(ctx context.Context, site *entries.View, read marks.Marks, fn func(*View) error) error {
	patient, cancel := context.WithTimeout(ctx, catchUpTimeout)
	defer cancel()
	if err := m.Wait(patient, site.Seq); err != nil {
		return fault.Wrap(err, fault.Unavailable, "this server has not caught up with the log")
	}
	return m.db.Read(ctx, func(tx *sqlite.Tx) error {
		v := &View{t: tables{Tx: tx}, site: site, viewer: site.Viewer(), marks: read, readable: map[string]bool{}}
		// What was there before a user joined is not news to them.
		joined := events.Seq(forever)
		if _, err := tx.Row(`SELECT seq FROM users WHERE id = ?`, []any{v.viewer}, &joined); err != nil {
			return err
		}
		v.marks.Threads.Floor = max(v.marks.Threads.Floor, joined)
		return fn(v)
	})
}
