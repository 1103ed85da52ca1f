package audit

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"cadre/events"
	"cadre/internal/sqlite"
)

// The schema's text is its version: any change rebuilds the file from the log.
var sqliteSchema = `CREATE TABLE events (` + strings.Replace(columnList, "seq", "seq INTEGER PRIMARY KEY", 1) + `);
	CREATE INDEX by_entry ON events (entry);
	CREATE INDEX by_actor ON events (actor);
	CREATE INDEX overrides ON events (seq) WHERE via_override`

var sqliteDialect = dialect{
	time:      "?",
	inSubtree: "entry IN (SELECT value FROM json_each(?))",
	contains:  "holds_phrase(CAST(%s AS BLOB), unhex(?))",
	needle:    func(phrase string) string { return phrase },
}

type sqliteTable struct{ db *sqlite.DB }

// OpenSQLite opens the audit log in the file at path.
func OpenSQLite(ctx context.Context, path string) (*Store, error) {
	db, err := sqlite.Open(ctx, path, sqliteSchema)
	return &Store{name: "sqlite", table: sqliteTable{db}}, err
}

// InspectSQLite opens it for reading only. It gives fs.ErrNotExist if there is none.
func InspectSQLite(ctx context.Context, path string) (*Store, error) {
	db, err := sqlite.Inspect(ctx, path, sqliteSchema)
	return &Store{name: "sqlite", table: sqliteTable{db}}, err
}

func (t sqliteTable) prepare(context.Context) error { return nil }

func (t sqliteTable) close() error { return t.db.Close() }

func (t sqliteTable) replace(ctx context.Context, prepare func() error) error {
	return t.db.Replace(ctx, prepare)
}

func (t sqliteTable) highest(ctx context.Context, _ bool) (at events.Position, err error) {
	err = t.db.Read(ctx, func(tx *sqlite.Tx) error {
		_, err := tx.Row(`SELECT seq, hash FROM events ORDER BY seq DESC LIMIT 1`, nil, &at.Seq, &at.Hash)
		return err
	})
	return at, err
}

func (t sqliteTable) insert(ctx context.Context, erased map[events.Field][]uint64, rows []*row) error {
	return t.db.Write(ctx, func(tx *sqlite.Tx) error {
		for _, field := range textFields {
			for _, seq := range erased[field] {
				if err := tx.Exec(fmt.Sprintf(`UPDATE events SET %[1]s = '' WHERE seq = ? AND %[1]s != ''`, field), seq); err != nil {
					return err
				}
			}
		}
		insert := `INSERT INTO events VALUES (?` + strings.Repeat(", ?", len(columns)-1) + `)`
		for _, r := range rows {
			if err := tx.Exec(insert, r.values()...); err != nil {
				return fmt.Errorf("event %d: %w", r.Seq, err)
			}
		}
		if len(erased) > 0 {
			return tx.Scrub()
		}
		return nil
	})
}

func (t sqliteTable) scan(ctx context.Context, where *conditions, newestFirst bool, limit int, visit func(*row) bool) error {
	var r row
	return t.query(ctx, columnList, where, order(newestFirst), limit, r.destinations(), func() bool { return visit(new(r)) })
}

func (t sqliteTable) count(ctx context.Context, where *conditions, by string, limit int) (all []tally, err error) {
	if by == "hour" {
		by = "at / 3600000"
	}
	var one tally
	err = t.query(ctx, by+" AS k, count(*) AS n", where, " GROUP BY k ORDER BY n DESC, k LIMIT ?", limit, []any{&one.key, &one.count}, func() bool {
		all = append(all, one)
		return true
	})
	return all, err
}

func (t sqliteTable) query(ctx context.Context, what string, where *conditions, tail string, limit int, dest []any, next func() bool) error {
	clause, args := where.sql(sqliteDialect)
	if where.subtree != nil {
		ids, err := json.Marshal(where.subtree)
		if err != nil {
			return err
		}
		args = append(args, string(ids))
	}
	return t.db.Read(ctx, func(tx *sqlite.Tx) error {
		return tx.Each("SELECT "+what+" FROM events"+clause+tail, append(args, limit), dest, next)
	})
}
