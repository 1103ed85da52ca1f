package activity

import (
	"cmp"
	"context"

	"cadre/events"
	"cadre/internal/sqlite"
)

// Compare checks the model at path against a fresh one that it builds at scratch, as entries.Compare does.
func Compare(ctx context.Context, path, scratch string, replay func(func([]*events.Event) error, events.Position) error) (at events.Position, err error) {
	err = sqlite.Compare(ctx, path, scratch, schema, func(have *sqlite.Tx, db *sqlite.DB) (err error) {
		if at, err = position(have); err != nil {
			return err
		}
		fresh := &Model{db: db}
		return replay(func(batch []*events.Event) error { return cmp.Or(lend(have, batch, at.Seq), fresh.Apply(ctx, batch)) }, at)
	}, []sqlite.Listing{
		{What: "user", Query: `SELECT seq, * FROM users ORDER BY 1, id`},
		{What: "entry", Query: `SELECT version, * FROM nodes ORDER BY 1, id`},
		{What: "place in its thread", Query: `SELECT seq, * FROM filings ORDER BY 1, thread, reader, readership`},
		{What: "count of posts", Query: `SELECT 0, * FROM tallies ORDER BY thread, reader, readership`},
		{What: "count of threads", Query: `SELECT 0, * FROM totals ORDER BY board, reader, readership`},
		{What: "message", Query: `SELECT seq, * FROM messages ORDER BY 1, user, other`},
		{What: "mention", Query: `SELECT seq, * FROM mentions ORDER BY 1, entry, user`},
		{What: "notification", Query: `SELECT seq, * FROM notices ORDER BY 1, user`},
		{What: "position", Query: `SELECT seq, * FROM position`},
	})
	return at, err
}

// lend stands in for the names and mentions that the log has erased and the model, which is behind, has not yet.
func lend(have *sqlite.Tx, batch []*events.Event, at events.Seq) error {
	for _, e := range batch {
		for field, text := range e.Text {
			if text.Erased <= at {
				continue
			}
			if _, err := have.Row(`SELECT ifnull(iif(?1 = 'name', (SELECT name_key FROM users WHERE id = ?2),
				(SELECT group_concat('@{' || name_key || '}', ' ') FROM mentions m JOIN users ON id = user WHERE entry = ?3 AND m.seq = ?4)), '')`,
				[]any{field, e.User, e.Entry, e.Seq}, &text.Value); err != nil {
				return err
			}
			e.SetText(field, text.Value)
		}
	}
	return nil
}
