package sqlite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"

	"cadre/events"
)

// Listing is a query whose first column is the event that a row comes from, and
// which is in that order. It is 0 for rows that come from no one event.
type Listing struct{ What, Query string }

// Compare checks the file at path, which a server may be writing, against a fresh
// one at scratch. fill must bring that to the position of have. Compare gives an
// *events.Damage for the first event on which the listings differ, and
// fs.ErrNotExist if there is no file of this schema.
func Compare(ctx context.Context, path, scratch, schema string, fill func(have *Tx, fresh *DB) error, listings []Listing) (err error) {
	live, err := Inspect(ctx, path, schema)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, live.Close()) }()
	if err := Remove(scratch); err != nil {
		return err
	}
	fresh, err := Open(ctx, scratch, schema)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, fresh.disconnect(), Remove(scratch)) }()

	return live.Read(ctx, func(have *Tx) error {
		if err := fill(have, fresh); err != nil {
			return err
		}
		return fresh.Read(ctx, func(want *Tx) error { return cmp.Or(firstDifference(have, want, listings), have.check()) })
	})
}

func firstDifference(have, want *Tx, listings []Listing) error {
	var first *events.Damage
	for _, l := range listings {
		seq, how, err := differ(have.rows(l.Query), want.rows(l.Query))
		switch {
		case err != nil:
			return err
		case how != "" && seq == 0 && first == nil:
			first = &events.Damage{Detail: fmt.Sprintf("its %s differs from the log's", l.What)}
		case how != "" && seq != 0 && (first == nil || seq < first.Seq):
			first = &events.Damage{Seq: seq, Detail: fmt.Sprintf("its %s is %s", l.What, how)}
		}
	}
	if first == nil {
		return nil
	}
	return first
}

func differ(have, want iter.Seq2[[]any, error]) (seq events.Seq, how string, err error) {
	nextHave, stopHave := iter.Pull2(have)
	defer stopHave()
	nextWant, stopWant := iter.Pull2(want)
	defer stopWant()
	seqOf := func(row []any) events.Seq {
		if row == nil {
			return math.MaxInt64
		}
		seq, _ := row[0].(int64)
		return events.Seq(seq)
	}
	for {
		got, gotErr, _ := nextHave()
		expected, expectedErr, _ := nextWant()
		switch {
		case gotErr != nil || expectedErr != nil || got == nil && expected == nil:
			return 0, "", errors.Join(gotErr, expectedErr)
		case seqOf(got) > seqOf(expected):
			return seqOf(expected), "missing", nil
		case seqOf(got) < seqOf(expected):
			return seqOf(got), "there and should not be", nil
		case !reflect.DeepEqual(got, expected):
			return seqOf(got), "altered", nil
		}
	}
}
