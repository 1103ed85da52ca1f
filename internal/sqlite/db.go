// Package sqlite keeps a disposable SQLite file with one writer and a few
// readers, each of which reuses its prepared statements.
package sqlite

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"

	"zombiezen.com/go/sqlite/sqlitex"
)

// readers is how many read transactions can be open at once. It is well above
// the number of cores, so that a few slow ones leave room for the quick.
const readers = 32

// DB is an open file. It is safe for concurrent use.
type DB struct {
	path            string
	readOnly        bool
	closed          atomic.Bool
	writer, readers *pool
}

func versionOf(schema string) int32 { return int32(crc32.ChecksumIEEE([]byte(schema)) | 1) }

// Open opens the file at path. One that was made from any other schema text is replaced by an empty one.
func Open(ctx context.Context, path, schema string) (*DB, error) {
	db, found, err := open(ctx, path, false)
	if err == nil && found != versionOf(schema) && found != 0 {
		if err = errors.Join(db.disconnect(), Remove(path)); err == nil {
			db, found, err = open(ctx, path, false)
		}
	}
	if err == nil && found == 0 {
		err = db.Write(ctx, func(tx *Tx) error {
			return sqlitex.ExecuteScript(tx.conn, fmt.Sprintf("%s; PRAGMA user_version = %d", schema, versionOf(schema)), nil)
		})
		if err != nil {
			err = errors.Join(err, db.disconnect())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("open %s (\"cadre replay\" rebuilds it from the log): %w", path, err)
	}
	return db, nil
}

// Inspect opens a file for reading only, beside any process that writes it. It
// gives fs.ErrNotExist if there is none of this schema.
func Inspect(ctx context.Context, path, schema string) (*DB, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	db, found, err := open(ctx, path, true)
	if err == nil && found != versionOf(schema) {
		return nil, errors.Join(fs.ErrNotExist, db.Close())
	}
	return db, err
}

func open(ctx context.Context, path string, readOnly bool) (db *DB, version int32, err error) {
	db = &DB{readOnly: readOnly, writer: newPool(1), readers: newPool(readers)}
	if db.path, err = filepath.Abs(path); err != nil {
		return nil, 0, err
	}
	if err := db.Read(ctx, func(tx *Tx) error {
		_, err := tx.Row("PRAGMA user_version", nil, &version)
		return err
	}); err != nil {
		return nil, 0, errors.Join(err, db.disconnect())
	}
	return db, version, nil
}

// disconnect closes a database on which no transaction is open.
func (db *DB) disconnect() error {
	db.closed.Store(true)
	return errors.Join(db.readers.empty(), db.writer.empty())
}

// Read runs fn on one consistent snapshot. fn must not start another Read of the same file.
func (db *DB) Read(ctx context.Context, fn func(*Tx) error) error {
	return db.transact(ctx, db.readers, "BEGIN", fn)
}

// Write runs fn, and commits all that it did or none.
func (db *DB) Write(ctx context.Context, fn func(*Tx) error) error {
	return db.transact(ctx, db.writer, "BEGIN IMMEDIATE", fn)
}

// Close waits for open transactions, scrubs the file if that was asked for, and closes it.
func (db *DB) Close() error {
	err := errors.Join(db.writer.stop(context.Background()), db.readers.stop(context.Background()))
	defer db.writer.resume()
	defer db.readers.resume()
	if !db.readOnly {
		err = errors.Join(err, db.scrub())
	}
	if err = errors.Join(err, db.disconnect()); err == nil && db.staged() {
		return seal(db.path)
	}
	return err
}
