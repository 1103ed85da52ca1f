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
)

// readers is how many read transactions can be open at once. It is well above
// the number of cores, so that a few slow ones leave room for the quick.
const readers = 32

const (
	// The file can be rebuilt from the log, so a commit need not wait for the disk;
	// in WAL mode a crash loses recent commits and keeps the file whole.
	writable = "_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)&_pragma=synchronous(NORMAL)&_pragma=secure_delete(ON)"
	readOnly = "_pragma=busy_timeout(10000)&mode=ro"
)

// DB is an open file. It is safe for concurrent use.
type DB struct {
	path, mode string
	pool       *sql.DB
	// all starts with the writer.
	all     []*Tx
	writer  chan *Tx
	readers chan *Tx
}

func versionOf(schema string) int32 { return int32(crc32.ChecksumIEEE([]byte(schema)) | 1) }

// Open opens the file at path. One that was made from any other schema text is replaced by an empty one.
func Open(ctx context.Context, path, schema string) (*DB, error) {
	db, found, err := open(ctx, path, writable)
	if err == nil && found != versionOf(schema) && found != 0 {
		if err = errors.Join(db.disconnect(), Remove(path)); err == nil {
			db, found, err = open(ctx, path, writable)
		}
	}
	if err == nil && found == 0 {
		err = db.Write(ctx, func(tx *Tx) error {
			_, err := tx.conn.ExecContext(ctx, fmt.Sprintf("%s; PRAGMA user_version = %d", schema, versionOf(schema)))
			return err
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
	db, found, err := open(ctx, path, readOnly)
	if err == nil && found != versionOf(schema) {
		return nil, errors.Join(fs.ErrNotExist, db.Close())
	}
	return db, err
}

func open(ctx context.Context, path, mode string) (db *DB, version int32, err error) {
	db = &DB{mode: mode, writer: make(chan *Tx, 1), readers: make(chan *Tx, readers)}
	if db.path, err = filepath.Abs(path); err != nil {
		return nil, 0, err
	}
	if err = db.connect(ctx); err == nil {
		err = db.all[0].conn.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version)
	}
	if err != nil {
		return nil, 0, errors.Join(err, db.disconnect())
	}
	return db, version, nil
}

func (db *DB) connect(ctx context.Context) (err error) {
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(db.path), "/"), RawQuery: db.mode}
	if db.pool, err = sql.Open("sqlite", address.String()); err != nil {
		return err
	}
	for range 1 + readers {
		conn, err := db.pool.Conn(ctx)
		if err != nil {
			return err
		}
		db.all = append(db.all, &Tx{conn: conn, prepared: map[string]*sql.Stmt{}})
	}
	db.writer <- db.all[0]
	for _, tx := range db.all[1:] {
		db.readers <- tx
	}
	return nil
}

func (db *DB) disconnect() (err error) {
	for _, tx := range db.all {
		for _, statement := range tx.prepared {
			err = errors.Join(err, statement.Close())
		}
		err = errors.Join(err, tx.conn.Close())
	}
	if db.all = nil; db.pool != nil {
		err = errors.Join(err, db.pool.Close())
	}
	return err
}

// Read runs fn on one consistent snapshot. fn must not start another Read.
func (db *DB) Read(ctx context.Context, fn func(*Tx) error) error {
	return transact(ctx, db.readers, "BEGIN", fn)
}

// Write runs fn, and commits all that it did or none.
func (db *DB) Write(ctx context.Context, fn func(*Tx) error) error {
	return transact(ctx, db.writer, "BEGIN IMMEDIATE", fn)
}

// Close waits for open transactions, scrubs the file if that was asked for, and closes it.
func (db *DB) Close() (err error) {
	if db.all == nil {
		return nil
	}
	<-db.writer
	db.awaitReaders()
	if db.mode == writable {
		err = scrub(db.all[0].conn)
	}
	return errors.Join(err, db.disconnect())
}

func (db *DB) awaitReaders() {
	for range readers {
		<-db.readers
	}
}
