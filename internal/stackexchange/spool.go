package stackexchange

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	_ "modernc.org/sqlite" // the driver
)

// spoolCacheKiB bounds the memory that SQLite uses for pages, and for each sort.
const spoolCacheKiB = 4 << 10

// In the spool, n numbers the rows of all four files, and tbl is a table's
// number. Texts stand apart, so that planning never rewrites them.
const spoolSchema = `
CREATE TABLE rows (
	n INTEGER PRIMARY KEY, tbl INTEGER, line INTEGER, id INTEGER, kind TEXT, post INTEGER, at INTEGER,
	user INTEGER, name TEXT, licence TEXT, repair TEXT, skip TEXT);
CREATE TABLE texts (n INTEGER PRIMARY KEY, title TEXT, body TEXT);`

// spool holds a dump on disk while it is sorted. It is an SQLite database with
// no name, whose file the system removes however the process ends.
type spool struct {
	db *sql.DB
	// tx lasts as long as the spool, which keeps it on the one connection that has the database.
	tx               *sql.Tx
	addRow, addTexts *sql.Stmt
	rows             int64
}

func openSpool(ctx context.Context) (*spool, error) {
	db, err := sql.Open("sqlite", fmt.Sprintf("file:?_pragma=temp_store(FILE)&_pragma=journal_mode(OFF)&_pragma=cache_size(-%d)", spoolCacheKiB))
	if err != nil {
		return nil, spoolError(err)
	}
	s := &spool{db: db}
	if s.tx, err = db.BeginTx(context.WithoutCancel(ctx), nil); err != nil {
		return nil, errors.Join(spoolError(err), db.Close())
	}
	if _, err = s.tx.ExecContext(ctx, spoolSchema); err == nil {
		s.addRow, err = s.tx.PrepareContext(ctx, `INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`)
	}
	if err == nil {
		s.addTexts, err = s.tx.PrepareContext(ctx, `INSERT INTO texts VALUES (?, ?, ?)`)
	}
	if err != nil {
		s.close()
		return nil, spoolError(err)
	}
	return s, nil
}

// close discards everything, so no failure of it matters.
func (s *spool) close() {
	_ = s.tx.Commit() // there is no journal to roll back with
	_ = s.db.Close()
}

// add takes no context, since the driver would start a goroutine for each row to watch it.
func (s *spool) add(t table, line int, r record) error {
	s.rows++
	ctx := context.Background()
	_, err := s.addRow.ExecContext(ctx, s.rows, t, line, r.id, r.kind, r.post, r.at, r.user, r.name, r.licence, r.repair, r.skip)
	if err == nil && r.skip == "" && t != users {
		_, err = s.addTexts.ExecContext(ctx, s.rows, r.title, r.body)
	}
	return spoolError(err)
}

func (s *spool) exec(ctx context.Context, statement string, args ...any) error {
	_, err := s.tx.ExecContext(ctx, statement, args...)
	return spoolError(err)
}

// one scans the only row of a query.
func (s *spool) one(ctx context.Context, query string, into ...any) error {
	return spoolError(s.tx.QueryRowContext(ctx, query).Scan(into...))
}

// each scans every row of a query into the same places, calling visit after each.
func (s *spool) each(ctx context.Context, query string, into []any, visit func() error) error {
	rows, err := s.tx.QueryContext(ctx, query)
	if err != nil {
		return spoolError(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return spoolError(err)
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return spoolError(rows.Err())
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("use a temporary file (TMPDIR chooses its folder): %w", err)
}
