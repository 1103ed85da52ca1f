package search

import (
	"cmp"
	"context"

	"cadre/events"
	"cadre/internal/sqlite"
)

// Compare checks the index at path against a fresh one that it builds at scratch, as entries.Compare does.
func Compare(ctx context.Context, path, scratch string, replay func(func([]*events.Event) error, events.Position) error) (at events.Position, err error) {
	err = sqlite.Compare(ctx, path, scratch, schema, func(have *sqlite.Tx, fresh *sqlite.DB) (err error) {
		if at, err = position(have); err != nil {
			return err
		}
		return replay(func(batch []*events.Event) error {
			return cmp.Or(lend(have, batch, at.Seq), (&Index{fresh}).Apply(ctx, batch))
		}, at)
	}, []sqlite.Listing{
		{What: "text", Query: `SELECT seq, * FROM pieces ORDER BY seq, entry, field`},
		{What: "position", Query: `SELECT seq, * FROM position`},
		{What: "list of words", Query: `SELECT 0, term, doc FROM vocabulary`},
	})
	return at, err
}

// lend gives events back the text that the log has erased and the index, which is behind, has not yet.
func lend(have *sqlite.Tx, batch []*events.Event, at events.Seq) error {
	for _, e := range batch {
		for field, text := range e.Text {
			if text.Erased > at {
				if _, err := have.Row(`SELECT text FROM pieces WHERE entry = ? AND field = ? AND seq = ?`, []any{e.Entry, field, e.Seq}, &text.Value); err != nil {
					return err
				}
				e.SetText(field, text.Value)
			}
		}
	}
	return nil
}
