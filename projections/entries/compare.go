package entries

import (
	"cmp"
	"context"

	"cadre/events"
	"cadre/internal/sqlite"
)

var listings = []sqlite.Listing{
	{What: "revision", Query: `SELECT version, * FROM revisions ORDER BY 1`},
	{What: "user", Query: `SELECT seq, * FROM users ORDER BY 1, id`},
	{What: "setting", Query: `SELECT seq, * FROM settings ORDER BY 1`},
	{What: "end of sign-ins", Query: `SELECT seq, * FROM revocations ORDER BY 1`},
	{What: "invitation or reset link", Query: `SELECT seq, * FROM tickets ORDER BY 1`},
	{What: "report", Query: `SELECT seq, * FROM reports ORDER BY 1`},
	{What: "group", Query: `SELECT seq, * FROM groups ORDER BY 1, id`},
	{What: "membership", Query: `SELECT seq, * FROM memberships ORDER BY 1`},
	{What: "entry", Query: `SELECT version, * FROM entries ORDER BY 1, id`},
	{What: "place in its list", Query: `SELECT since, * FROM places ORDER BY 1, entry, parent, rank`},
	{What: "attachment", Query: `SELECT version, * FROM attachments ORDER BY 1, file`},
	{What: "position", Query: `SELECT seq, * FROM position`},
}

// Compare checks the model at path, which a server may be writing, against a
// fresh one that it builds at scratch. replay must feed a model the log up to a
// position. Compare gives the position that it checked, and an *events.Damage
// for the first event on which the two differ.
func Compare(ctx context.Context, path, scratch string, replay func(func([]*events.Event) error, events.Position) error) (at events.Position, err error) {
	err = sqlite.Compare(ctx, path, scratch, schema, func(have *sqlite.Tx, db *sqlite.DB) error {
		if _, err := have.Row(`SELECT seq, hash FROM position`, nil, &at.Seq, &at.Hash); err != nil {
			return err
		}
		fresh := &Store{db: db, memo: newMemo()}
		return replay(func(batch []*events.Event) error {
			return cmp.Or(tables{Tx: have}.lend(batch, at.Seq), fresh.Apply(ctx, batch))
		}, at)
	}, listings)
	return at, err
}

// lend gives events back the text that the log has erased and the model, which is behind, has not yet.
func (t tables) lend(batch []*events.Event, at events.Seq) error {
	for _, e := range batch {
		for field, text := range e.Text {
			if text.Erased <= at {
				continue
			}
			var value string
			if _, err := t.Row(`SELECT CASE ?2 WHEN 'title' THEN title WHEN 'subtitle' THEN subtitle ELSE body END FROM revisions WHERE version = ?1 AND ?3 = 0
				UNION ALL SELECT iif(?2 = 'name', name, display_name) FROM users WHERE id = ?3`, []any{e.Seq, field, e.User}, &value); err != nil {
				return err
			}
			e.SetText(field, value)
		}
	}
	return nil
}
