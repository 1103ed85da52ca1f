// Package entries is the read model of entries, their revisions, users and
// groups, in SQLite. Every query goes through a View, which has a viewer.
package entries

import (
	"context"
	_ "embed"
	"errors"

	"cadre/events"
	"cadre/internal/sqlite"
	"cadre/internal/watermark"
)

//go:embed schema.sql
var schema string

// Store is the read model. It is safe for concurrent use.
type Store struct {
	db     *sqlite.DB
	render func(markdown string) string
	mark   watermark.Mark
	runner *runner
	memo   *memo
}

// Open opens the model at path. render turns a body into safe HTML.
func Open(ctx context.Context, path string, render func(markdown string) string) (*Store, error) {
	db, err := sqlite.Open(ctx, path, schema)
	if err != nil {
		return nil, err
	}
	s := &Store{db: db, render: render, runner: newRunner(render), memo: newMemo()}
	at, err := s.Position(ctx)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	s.mark.Advance(at.Seq)
	return s, nil
}

// Close closes the file.
func (s *Store) Close() error { return s.db.Close() }

// Replace swaps in the model that was built at sqlite.Staged of this one's path.
// Events wait while prepare brings that one up to date; reads go on.
func (s *Store) Replace(ctx context.Context, prepare func() error) error {
	if err := s.db.Replace(ctx, func() error {
		// The last batch may be committed, and not yet announced.
		applied, _ := s.Applied()
		s.memo.forgetBefore(max(applied, s.memo.noted) + 1)
		return prepare()
	}); err != nil {
		return err
	}
	at, err := s.Position(ctx)
	s.mark.Advance(at.Seq)
	return err
}

// Position is the last event that the file holds.
func (s *Store) Position(ctx context.Context) (at events.Position, err error) {
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		_, err := tx.Row(`SELECT seq, hash FROM position`, nil, &at.Seq, &at.Hash)
		return err
	})
	return at, err
}

// Applied gives the last event applied, and a channel that closes when there is a later one.
func (s *Store) Applied() (events.Seq, <-chan struct{}) { return s.mark.Applied() }

// Wait returns once reads reflect the event seq.
func (s *Store) Wait(ctx context.Context, seq events.Seq) error { return s.mark.Wait(ctx, seq) }
