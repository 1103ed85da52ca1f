package stackexchange

import (
	"context"

	"cadre/commands"
)

// dropPresent takes out the steps that an earlier run wrote. That spares sending
// their texts, and making a second account for an author who has left since.
func (j *job) dropPresent(ctx context.Context) error {
	if err := j.spool.exec(ctx, `CREATE TABLE present (n INTEGER PRIMARY KEY)`); err != nil {
		return err
	}
	b, err := j.newBatch(ctx, stageChecking, `steps`)
	if err != nil {
		return err
	}
	var t table
	var n, id, at int64
	err = j.spool.each(ctx, `SELECT n, tbl, id, at FROM steps JOIN rows USING (n)`, []any{&n, &t, &id, &at}, func() error {
		n := n
		return b.add(ctx, commands.FindImport{Source: j.key.row(t, id, at)}, 0, func(o commands.Outcome) error {
			if !o.Repeated {
				return nil
			}
			j.report.Present++
			return j.spool.exec(ctx, `INSERT INTO present VALUES (?)`, n)
		})
	})
	if err == nil {
		err = b.flush(ctx)
	}
	if err != nil {
		return err
	}
	// A revision that was mended since the last run would replace a newer text.
	return j.spool.exec(ctx, `
		DELETE FROM steps WHERE n IN present;
		UPDATE rows SET skip = 'a later revision was imported before it'
		WHERE n IN (SELECT n FROM steps) AND kind IN ('body', 'title') AND EXISTS (
			SELECT 1 FROM rows l CROSS JOIN present USING (n)
			WHERE l.post = rows.post AND l.kind = rows.kind AND (l.at, l.id) > (rows.at, rows.id));
		DELETE FROM steps WHERE n IN (SELECT n FROM rows WHERE skip != '')`)
}
