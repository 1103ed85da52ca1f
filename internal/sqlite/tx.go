package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"

	engine "modernc.org/sqlite"
)

// Tx is an open transaction. Its queries must come from a small fixed set, since each is kept prepared.
type Tx struct {
	ctx      context.Context
	conn     *sql.Conn
	prepared map[string]*sql.Stmt
}

// statement is also where a cancelled transaction stops. The statements
// themselves run without a context, which would cost a goroutine each.
func (tx *Tx) statement(query string) (*sql.Stmt, error) {
	if err := tx.ctx.Err(); err != nil {
		return nil, err
	}
	statement, ok := tx.prepared[query]
	if ok {
		return statement, nil
	}
	statement, err := tx.conn.PrepareContext(context.Background(), query)
	if err == nil {
		tx.prepared[query] = statement
	}
	return statement, err
}

// Exec runs a statement that gives no rows.
func (tx *Tx) Exec(query string, args ...any) error {
	statement, err := tx.statement(query)
	if err == nil {
		_, err = statement.Exec(args...)
	}
	return err
}

// Row scans a query's first row into dest, and reports whether there was one.
func (tx *Tx) Row(query string, args []any, dest ...any) (bool, error) {
	statement, err := tx.statement(query)
	if err != nil {
		return false, err
	}
	if err = statement.QueryRow(args...).Scan(dest...); errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}

// Each scans each row of a query into dest and calls next, until that returns
// false. next must not query.
func (tx *Tx) Each(query string, args, dest []any, next func() bool) error {
	statement, err := tx.statement(query)
	if err != nil {
		return err
	}
	rows, err := statement.Query(args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		if !next() {
			break
		}
	}
	return rows.Err()
}

// rows gives all columns of each row of a query that is run too seldom to keep prepared.
func (tx *Tx) rows(query string) iter.Seq2[[]any, error] {
	return func(yield func([]any, error) bool) {
		rows, err := tx.conn.QueryContext(tx.ctx, query)
		if err != nil {
			yield(nil, err)
			return
		}
		defer func() { _ = rows.Close() }()
		columns, err := rows.Columns()
		for err == nil && rows.Next() {
			row, dest := make([]any, len(columns)), make([]any, len(columns))
			for i := range row {
				dest[i] = &row[i]
			}
			if err = rows.Scan(dest...); err == nil && !yield(row, nil) {
				return
			}
		}
		if err = errors.Join(err, rows.Err()); err != nil {
			yield(nil, err)
		}
	}
}

// check looks for damage to the file itself, such as an index that disagrees with its table.
func (tx *Tx) check() error {
	var verdict string
	if _, err := tx.Row("PRAGMA integrity_check(1)", nil, &verdict); err != nil || verdict == "ok" {
		return err
	}
	return fmt.Errorf("%w: %s", errCorrupt, verdict)
}

var errCorrupt = errors.New("the file is damaged")

// IsCorrupt reports whether an error comes from damage to a file.
func IsCorrupt(err error) bool {
	const primary, corrupt, notADatabase = 0xff, 11, 26
	failure, ok := errors.AsType[*engine.Error](err)
	return errors.Is(err, errCorrupt) || ok && (failure.Code()&primary == corrupt || failure.Code()&primary == notADatabase)
}

func (db *DB) transact(ctx context.Context, from *pool, begin string, fn func(*Tx) error) error {
	if err := from.turns.Acquire(ctx, 1); err != nil {
		return err
	}
	defer from.turns.Release(1)
	tx, err := from.borrow(ctx, db.source)
	if err != nil {
		return err
	}
	committed := false
	defer func() {
		if tx.ctx = context.Background(); !committed {
			_ = tx.Exec("ROLLBACK") // it fails if SQLite has rolled back by itself
		}
		from.giveBack(tx)
	}()

	tx.ctx = ctx
	if err := tx.Exec(begin); err != nil {
		return err
	}
	if err := fn(tx); err != nil {
		return err
	}
	err = tx.Exec("COMMIT")
	committed = err == nil
	return err
}
