package entries

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"

	"cadre/events"
	"cadre/internal/sqlite"
)

// comparisons list each table in the order of the events that its rows come from, which is their first column.
var comparisons = []struct{ what, query string }{
	{"revision", `SELECT version, * FROM revisions ORDER BY 1`},
	{"user", `SELECT seq, * FROM users ORDER BY 1, id`},
	{"group", `SELECT seq, * FROM groups ORDER BY 1, id`},
	{"membership", `SELECT seq, * FROM memberships ORDER BY 1`},
	{"entry", `SELECT version, * FROM entries ORDER BY 1, id`},
	{"place in its list", `SELECT since, * FROM places ORDER BY 1, entry, parent, rank`},
	{"position", `SELECT seq, * FROM position`},
}

// Compare checks the model at path, which a server may be writing, against a
// fresh one that it builds at scratch. replay must feed a model the log up to a
// position. Compare gives the position that it checked, and an *events.Damage
// for the first event on which the two differ.
func Compare(ctx context.Context, path, scratch string, replay func(func([]*events.Event) error, events.Position) error) (at events.Position, err error) {
	live, err := sqlite.Inspect(ctx, path, schema)
	if err != nil {
		return at, err
	}
	defer func() { err = errors.Join(err, live.Close()) }()
	if err := sqlite.Remove(scratch); err != nil {
		return at, err
	}
	fresh, err := Open(ctx, scratch, nil)
	if err != nil {
		return at, err
	}
	defer func() { err = errors.Join(err, fresh.Close(), sqlite.Remove(scratch)) }()

	err = live.Read(ctx, func(have *sqlite.Tx) error {
		if _, err := have.Row(`SELECT seq, hash FROM position`, nil, &at.Seq, &at.Hash); err != nil {
			return err
		}
		if err := replay(func(batch []*events.Event) error {
			return cmp.Or(tables{have}.lend(batch, at.Seq), fresh.Apply(ctx, batch))
		}, at); err != nil {
			return err
		}
		return fresh.db.Read(ctx, func(want *sqlite.Tx) error { return cmp.Or(firstDifference(have, want), have.Check()) })
	})
	return at, err
}

// lend gives events back the text that the log has erased and the model, which is behind, has not yet.
func (t tables) lend(batch []*events.Event, at events.Seq) error {
	for _, e := range batch {
		for field, text := range e.Text {
			if text.Erased <= at {
				continue
			}
			var value sql.NullString
			if _, err := t.Row(`SELECT CASE ?2 WHEN 'title' THEN title WHEN 'subtitle' THEN subtitle ELSE body END FROM revisions WHERE version = ?1 AND ?3 = 0
				UNION ALL SELECT iif(?2 = 'name', name, display_name) FROM users WHERE id = ?3`, []any{e.Seq, field, e.User}, &value); err != nil {
				return err
			}
			e.SetText(field, value.String)
		}
	}
	return nil
}

func firstDifference(have, want *sqlite.Tx) error {
	var first *events.Damage
	for _, c := range comparisons {
		seq, how, err := differ(have.Rows(c.query), want.Rows(c.query))
		if err != nil {
			return err
		}
		if how != "" && (first == nil || seq < first.Seq) {
			first = &events.Damage{Seq: seq, Detail: fmt.Sprintf("its %s is %s", c.what, how)}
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
