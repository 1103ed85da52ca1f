package stackexchange

import (
	"context"
	"fmt"
)

const noDate = "the row has no valid date"

// planning turns the spool's rows into steps, each of which becomes one command.
// A row that is left out gets its reason in rows.skip.
var planning = []string{
	`CREATE INDEX by_id ON rows (tbl, id);
	 CREATE INDEX by_post ON rows (post, kind, at, id) WHERE post IS NOT NULL`,

	`UPDATE rows SET skip = 'an earlier row has the same id' WHERE skip = '' AND EXISTS (
		SELECT 1 FROM rows e WHERE e.tbl = rows.tbl AND e.id = rows.id AND e.n < rows.n AND e.skip = '')`,

	// A tag wiki is reported once, without its history.
	fmt.Sprintf(`DELETE FROM rows WHERE tbl = %d AND post IN (SELECT id FROM rows WHERE kind = 'other')
		AND post NOT IN (SELECT id FROM rows WHERE kind IN ('question', 'answer') AND skip = '')`, history),

	// A post that was merged or migrated can have several first bodies. All but the earliest are edits.
	`UPDATE rows SET kind = iif(kind = 'first body', 'body', 'title')
	 WHERE kind IN ('first body', 'first title') AND skip = '' AND EXISTS (
		SELECT 1 FROM rows e WHERE e.post = rows.post AND e.kind = rows.kind AND e.skip = '' AND (e.at, e.id) < (rows.at, rows.id))`,

	`UPDATE rows SET repair = 'the post has no valid date, so it has that of its first body',
		at = (SELECT f.at FROM rows f WHERE f.post = rows.id AND f.kind = 'first body' AND f.skip = '')
	 WHERE kind IN ('question', 'answer') AND at IS NULL;
	 UPDATE rows SET skip = '` + noDate + `' WHERE kind IN ('question', 'answer') AND at IS NULL AND skip = ''`,

	// due is a step's place in time: its own, or its parent's if that is later.
	// parent, title and body are the rows that give it those.
	`CREATE TABLE steps (n INTEGER PRIMARY KEY, due INTEGER, depth INTEGER, parent INTEGER, title INTEGER, body INTEGER);
	 INSERT INTO steps SELECT n, at, 1, NULL, NULL, NULL FROM rows WHERE kind = 'question' AND skip = ''`,
	attach(`r.kind = 'answer' AND p.kind = 'question'`),
	attach(`r.kind IN ('comment', 'body') OR r.kind = 'title' AND p.kind = 'question'`),

	fmt.Sprintf(`UPDATE rows SET skip = 'the post that it belongs to is not in the dump, or was skipped'
	 WHERE skip = '' AND kind != 'account' AND n NOT IN (SELECT n FROM steps) AND (kind = 'answer' OR NOT EXISTS (
		SELECT 1 FROM rows p JOIN steps USING (n) WHERE p.tbl = %d AND p.id = rows.post))`, posts),
	`UPDATE rows SET skip = 'only questions have titles' WHERE skip = '' AND kind = 'title' AND n NOT IN (SELECT n FROM steps)`,

	startWith("title", `'question'`),
	startWith("body", `'question', 'answer'`),
}

// attach adds a step for each row r that meets a condition, under the step of its post p.
func attach(condition string) string {
	return fmt.Sprintf(`INSERT INTO steps
		SELECT r.n, max(r.at, s.due), s.depth + 1, p.n, r.n, r.n
		FROM rows r CROSS JOIN rows p ON p.tbl = %d AND p.id = r.post CROSS JOIN steps s ON s.n = p.n
		WHERE r.skip = '' AND (%s)`, posts, condition)
}

// startWith chooses the first title or body of posts: the history's, or else its
// earliest edit, or else that in Posts.xml, which is the latest.
func startWith(field, kinds string) string {
	return fmt.Sprintf(`
		UPDATE steps SET %[1]s = coalesce(
			(SELECT h.n FROM rows h WHERE h.post = p.id AND h.kind = 'first %[1]s' AND h.skip = ''),
			(SELECT h.n FROM rows h WHERE h.post = p.id AND h.kind = '%[1]s' AND h.skip = '' ORDER BY h.at, h.id LIMIT 1),
			p.n)
		FROM rows p WHERE p.n = steps.n AND p.kind IN (%[2]s);

		UPDATE rows SET repair = iif(f.n = rows.n,
			'the history has no %[1]s for the post, so it has the one in Posts.xml',
			'the history has no first %[1]s for the post, so it starts with its earliest edit')
		FROM steps s CROSS JOIN rows f ON f.n = s.%[1]s
		WHERE s.n = rows.n AND rows.kind IN (%[2]s) AND f.kind != 'first %[1]s'`, field, kinds)
}

func (j *job) plan(ctx context.Context) error {
	for i, statement := range planning {
		j.progress(stageSorting, int64(i), int64(len(planning)))
		if err := j.spool.exec(ctx, statement); err != nil {
			return err
		}
	}
	j.progress(stageSorting, int64(len(planning)), int64(len(planning)))
	return nil
}

// reportRows reports what was skipped and repaired before anything is sent.
func (j *job) reportRows(ctx context.Context) error {
	var t table
	var line int
	var id int64
	var skip, repair string
	return j.spool.each(ctx, `SELECT tbl, line, coalesce(id, 0), skip, repair FROM rows WHERE skip != '' OR repair != '' ORDER BY n`,
		[]any{&t, &line, &id, &skip, &repair}, func() error {
			if skip != "" {
				j.skip(skip, t, line, id)
			} else {
				j.report.Repaired++
				j.report.Repairs.add(repair, j.place(t, line, id))
			}
			return nil
		})
}
