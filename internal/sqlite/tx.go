package sqlite

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"

	engine "zombiezen.com/go/sqlite"
)

// Tx is an open transaction. Its queries must come from a small fixed set, since each is kept prepared.
type Tx struct {
	ctx  context.Context
	conn *engine.Conn
}

// statement is also where a cancelled transaction stops. Interrupting the
// statements themselves would cost a goroutine for each transaction.
func (tx *Tx) statement(query string, args []any) (*engine.Stmt, error) {
	if err := tx.ctx.Err(); err != nil {
		return nil, err
	}
	statement, err := tx.conn.Prepare(query)
	if err != nil {
		return nil, err
	}
	if wanted := statement.BindParamCount(); wanted != len(args) {
		return nil, fmt.Errorf("a query with %d parameters was given %d arguments", wanted, len(args))
	}
	for i, arg := range args {
		if err := bind(statement, i+1, reflect.ValueOf(arg)); err != nil {
			return nil, err
		}
	}
	return statement, nil
}

// Exec runs a statement that gives no rows.
func (tx *Tx) Exec(query string, args ...any) error {
	_, err := tx.Row(query, args)
	return err
}

// Row scans a query's first row into dest, and reports whether there was one.
func (tx *Tx) Row(query string, args []any, dest ...any) (found bool, err error) {
	err = tx.Each(query, args, dest, func() bool {
		found = true
		return false
	})
	return found, err
}

// Each scans each row of a query into dest and calls next, until that returns
// false. next must not query.
func (tx *Tx) Each(query string, args, dest []any, next func() bool) error {
	statement, err := tx.statement(query, args)
	if err != nil {
		return err
	}
	defer func() { _ = statement.Reset() }() // it only repeats the error of a step
	for {
		if more, err := statement.Step(); !more {
			return err
		}
		for i, into := range dest {
			if err := scan(statement, i, reflect.ValueOf(into).Elem()); err != nil {
				return err
			}
		}
		if !next() {
			return nil
		}
	}
}

// rows gives all columns of each row of a query.
func (tx *Tx) rows(query string) iter.Seq2[[]any, error] {
	return func(yield func([]any, error) bool) {
		statement, err := tx.statement(query, nil)
		if err != nil {
			yield(nil, err)
			return
		}
		defer func() { _ = statement.Reset() }()
		for {
			more, err := statement.Step()
			if err = errors.Join(err, tx.ctx.Err()); err != nil {
				yield(nil, err)
				return
			} else if !more {
				return
			}
			row := make([]any, statement.ColumnCount())
			for i := range row {
				row[i] = stored(statement, i)
			}
			if !yield(row, nil) {
				return
			}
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
	code := engine.ErrCode(err).ToPrimary()
	return errors.Is(err, errCorrupt) || code == engine.ResultCorrupt || code == engine.ResultNotADB
}

func (db *DB) transact(ctx context.Context, from *pool, begin string, fn func(*Tx) error) error {
	if err := from.turns.Acquire(ctx, 1); err != nil {
		return err
	}
	defer from.turns.Release(1)
	tx, err := from.borrow(db.connect)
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
