// Package sqlite keeps a disposable SQLite file with one writer and a few
// readers, each of which reuses its prepared statements.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

// readers is how many read transactions can be open at once.
const readers = 8

// The file can be rebuilt from the log, so a commit need not wait for the disk;
// in WAL mode a crash loses recent commits and keeps the file whole.
const pragmas = "_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)&_pragma=synchronous(NORMAL)&_pragma=secure_delete(ON)"

// DB is an open file. It is safe for concurrent use.
type DB struct {
	pool    *sql.DB
	all     []*Tx
	writer  chan *Tx
	readers chan *Tx
}

// Open opens the file at path. One that was made from any other schema text is replaced by an empty one.
func Open(ctx context.Context, path, schema string) (*DB, error) {
	version := int32(crc32.ChecksumIEEE([]byte(schema)) | 1)
	db, found, err := open(ctx, path)
	if err == nil && found != version && found != 0 {
		if err = errors.Join(db.Close(), Remove(path)); err == nil {
			db, found, err = open(ctx, path)
		}
	}
	if err == nil && found == 0 {
		err = db.Write(ctx, func(tx *Tx) error {
			_, err := tx.conn.ExecContext(ctx, fmt.Sprintf("%s; PRAGMA user_version = %d", schema, version))
			return err
		})
		if err != nil {
			err = errors.Join(err, db.Close())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("open %s (it can be deleted, and is then rebuilt from the log): %w", path, err)
	}
	return db, nil
}

func open(ctx context.Context, path string) (db *DB, version int32, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return nil, 0, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: pragmas}
	pool, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, 0, err
	}
	db = &DB{pool: pool, writer: make(chan *Tx, 1), readers: make(chan *Tx, readers)}
	for i := range 1 + readers {
		conn, err := pool.Conn(ctx)
		if err != nil {
			return nil, 0, errors.Join(err, db.Close())
		}
		tx := &Tx{conn: conn, prepared: map[string]*sql.Stmt{}}
		if db.all = append(db.all, tx); i == 0 {
			db.writer <- tx
		} else {
			db.readers <- tx
		}
	}
	if err := db.all[0].conn.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); err != nil {
		return nil, 0, errors.Join(err, db.Close())
	}
	return db, version, nil
}

// Remove deletes a closed database.
func Remove(path string) error {
	for _, suffix := range []string{"-wal", "-shm", ""} {
		if err := os.Remove(path + suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// Read runs fn on one consistent snapshot. fn must not start another Read.
func (db *DB) Read(ctx context.Context, fn func(*Tx) error) error {
	return transact(ctx, db.readers, "BEGIN", fn)
}

// Write runs fn, and commits all that it did or none.
func (db *DB) Write(ctx context.Context, fn func(*Tx) error) error {
	return transact(ctx, db.writer, "BEGIN IMMEDIATE", fn)
}

// Close closes the file. No transaction may be open.
func (db *DB) Close() (err error) {
	for _, tx := range db.all {
		for _, statement := range tx.prepared {
			err = errors.Join(err, statement.Close())
		}
		err = errors.Join(err, tx.conn.Close())
	}
	return errors.Join(err, db.pool.Close())
}

func transact(ctx context.Context, idle chan *Tx, begin string, fn func(*Tx) error) error {
	var tx *Tx
	select {
	case tx = <-idle:
	case <-ctx.Done():
		return ctx.Err()
	}
	committed := false
	defer func() {
		if tx.ctx = context.Background(); !committed {
			_ = tx.Exec("ROLLBACK") // it fails if SQLite has rolled back by itself
		}
		idle <- tx
	}()

	tx.ctx = ctx
	if err := tx.Exec(begin); err != nil {
		return err
	}
	if err := fn(tx); err != nil {
		return err
	}
	err := tx.Exec("COMMIT")
	committed = err == nil
	return err
}
