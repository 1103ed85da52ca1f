package sqlite

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"strings"

	engine "zombiezen.com/go/sqlite"
)

const stagedSuffix = ".new"

// Staged is where the successor of the file at path is built. It cannot be read
// while it is written, and must be thrown away if a write fails.
func Staged(path string) string { return path + stagedSuffix }

func (db *DB) staged() bool { return strings.HasSuffix(db.path, stagedSuffix) }

// seal makes a closed, staged file fit to be promoted. Connections that
// change a live file's journal mode together would be in each other's way.
func seal(path string) error {
	conn, err := engine.OpenConn(path, engine.OpenReadWrite|engine.OpenWAL)
	if err == nil {
		err = conn.Close()
	}
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// Remove deletes a closed database.
func Remove(path string) error { return removeAll(path, path+"-wal", path+"-shm") }

func removeAll(paths ...string) error {
	for _, path := range paths {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// Promote puts the staged file in the place of the one at path. Both must be
// closed. If it fails, the old one is still there.
func Promote(path string) error {
	if _, err := os.Stat(Staged(path)); err != nil {
		return err
	}
	// A crash may have left the old file's write-ahead log, which must not be applied to the new.
	if err := removeAll(path+"-wal", path+"-shm"); err != nil {
		return err
	}
	return os.Rename(Staged(path), path)
}

// Replace promotes the staged file under an open database. Writes wait while
// prepare runs, which must leave the staged file closed. Reads wait only for the swap.
func (db *DB) Replace(ctx context.Context, prepare func() error) error {
	if err := db.writer.stop(ctx); err != nil {
		return err
	}
	defer db.writer.resume()
	if err := prepare(); err != nil {
		return err
	}
	if err := db.readers.stop(ctx); err != nil {
		return err
	}
	defer db.readers.resume()
	if err := errors.Join(db.readers.empty(), db.writer.empty()); err != nil {
		return err
	}
	return Promote(db.path)
}

// Scrub asks for the file to be rewritten when it is closed. Deleted rows are
// zeroed at once, but copies can linger in the write-ahead log and in the unused
// parts of pages. The request is kept in the file's header, so it outlives a crash.
func (tx *Tx) Scrub() error { return tx.Exec("PRAGMA application_id = 1") }

func (db *DB) scrub() error {
	tx, err := db.connect()
	if err != nil {
		return err
	}
	var asked bool
	_, err = tx.Row("PRAGMA application_id", nil, &asked)
	for _, step := range []string{"VACUUM", "PRAGMA wal_checkpoint(TRUNCATE)", "PRAGMA application_id = 0"} {
		if asked && err == nil {
			err = tx.Exec(step)
		}
	}
	return errors.Join(err, tx.conn.Close())
}
