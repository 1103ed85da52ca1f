// Package audit is the audit log: one row for each event, in ClickHouse or in
// SQLite, and the console that answers auditors from either.
package audit

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"cadre/events"
)

// awaitPoll is how often Await asks the store where it is.
const awaitPoll = 25 * time.Millisecond

// maxBusy is how long ClickHouse may hold the feeding query id after it has answered, or while another node uses it.
const maxBusy = time.Second

// table is what differs between the two stores.
type table interface {
	// prepare makes the table, or brings it up to date.
	prepare(ctx context.Context) error
	// highest gives the last row. With feeding, it also rules out that an earlier insert is still under way.
	highest(ctx context.Context, feeding bool) (events.Position, error)
	// insert blanks the stored texts that erased names, then adds all of the rows or none.
	insert(ctx context.Context, erased map[events.Field][]uint64, rows []*row) error
	// scan visits the rows that match, by sequence, until visit returns false.
	scan(ctx context.Context, where *conditions, newestFirst bool, limit int, visit func(*row) bool) error
	// count groups the rows that match by a column, or by "hour", and gives the largest groups first.
	count(ctx context.Context, where *conditions, by string, limit int) ([]tally, error)
	// replace puts the staged table in this one's place, once prepare has succeeded.
	replace(ctx context.Context, prepare func() error) error
	close() error
}

type tally struct{ key, count int64 }

// Store is the audit log. Its position is its highest row, and an insert is all
// or nothing, so the rows and the position cannot disagree.
type Store struct {
	name  string
	table table

	// feeding keeps a swap from coming between reading the position and inserting after it.
	feeding sync.Mutex
}

// Close closes the store.
func (s *Store) Close() error { return s.table.close() }

// Position brings the tables up to date, and gives the last event in them.
func (s *Store) Position(ctx context.Context) (at events.Position, err error) {
	s.feeding.Lock()
	defer s.feeding.Unlock()
	if err := s.table.prepare(ctx); err != nil {
		return events.Position{}, err
	}
	err = whenFree(func() (err error) {
		at, err = s.table.highest(ctx, true)
		return err
	})
	return at, err
}

// whenFree repeats a step of feeding that ClickHouse refused because its query id was in use.
func whenFree(step func() error) error {
	const idInUse = 216
	for deadline := time.Now().Add(maxBusy); ; time.Sleep(awaitPoll) {
		err := step()
		if refusal, ok := errors.AsType[*clickhouse.Exception](err); !ok || refusal.Code != idInUse || time.Now().After(deadline) {
			return err
		}
	}
}

// Await waits, for as long as patience, until the store holds an event. It gives
// the position reached, which may be earlier. It fails at once if the store is down.
func (s *Store) Await(ctx context.Context, seq events.Seq, patience time.Duration) (events.Position, error) {
	for deadline := time.Now().Add(patience); ; time.Sleep(awaitPoll) {
		if at, err := s.table.highest(ctx, false); err != nil || at.Seq >= seq || time.Now().After(deadline) {
			return at, err
		}
	}
}

// Apply adds the events that the store lacks, and carries out their erasures.
func (s *Store) Apply(ctx context.Context, batch []*events.Event) error {
	s.feeding.Lock()
	defer s.feeding.Unlock()
	return whenFree(func() error { return s.apply(ctx, batch) })
}

func (s *Store) apply(ctx context.Context, batch []*events.Event) error {
	// It is read each time, so that rows lost from the end leave no hole.
	at, err := s.table.highest(ctx, true)
	if err != nil {
		return err
	}
	for len(batch) > 0 && batch[0].Seq <= at.Seq {
		batch = batch[1:]
	}
	if len(batch) == 0 {
		return nil
	}
	first := batch[0].Seq
	if first != at.Seq+1 {
		return fmt.Errorf("event %d cannot follow event %d", first, at.Seq)
	}

	rows, erased := make([]*row, len(batch)), map[events.Field][]uint64{}
	for i, e := range batch {
		rows[i] = rowOf(e)
		for _, target := range e.Data.Erased {
			if target.Seq >= first && target.Seq < e.Seq {
				rows[target.Seq-first].blank(target.Fields)
				continue
			}
			for _, field := range target.Fields {
				erased[field] = append(erased[field], uint64(target.Seq))
			}
		}
	}
	if err := s.table.insert(ctx, erased, rows); err != nil {
		return fmt.Errorf("write to %s: %w", s.name, err)
	}
	return nil
}

// Replace swaps in the staged audit log. Events wait while prepare brings that
// one up to date; queries go on.
func (s *Store) Replace(ctx context.Context, prepare func() error) error {
	s.feeding.Lock()
	defer s.feeding.Unlock()
	return s.table.replace(ctx, prepare)
}
