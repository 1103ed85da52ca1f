package sqlite

import (
	"context"
	"database/sql"
	"errors"
)

// Tx is an open transaction. Its queries must be constants, since each is kept prepared.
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
