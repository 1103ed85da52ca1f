package sqlite

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"time"

	"modernc.org/libc"
	core "modernc.org/sqlite/lib"
	engine "zombiezen.com/go/sqlite"
	"zombiezen.com/go/sqlite/sqlitex"
)

// busyTimeout is how long a statement waits for another process's lock.
const busyTimeout = 10 * time.Second

// The file can be rebuilt from the log, so a commit need not wait for the disk;
// in WAL mode a crash loses recent commits and keeps the file whole.
var writablePragmas = []string{"journal_mode = WAL", "synchronous = NORMAL", "secure_delete = ON"}

// A staged file is thrown away after a crash or a failed write, so it needs no
// journal, and is synced only when it is closed.
var stagedPragmas = []string{"journal_mode = OFF", "synchronous = OFF", "secure_delete = ON", "cache_size = -32768"}

// connect opens one more connection to the file. It does not go through
// database/sql, which costs more than most of the statements here.
func (db *DB) connect() (*Tx, error) {
	if db.closed.Load() {
		return nil, errors.New("the file is closed")
	}
	flags, pragmas := engine.OpenReadWrite|engine.OpenCreate, writablePragmas
	if db.readOnly {
		flags, pragmas = engine.OpenReadOnly, nil
	} else if db.staged() {
		pragmas = stagedPragmas
	}
	conn, err := engine.OpenConn(db.path, flags)
	if err != nil {
		return nil, err
	}
	conn.SetBusyTimeout(busyTimeout)
	err = errors.Join(planOnce(conn), conn.CreateFunction("holds_phrase", &engine.FunctionImpl{NArgs: 2, Deterministic: true, Scalar: holdsPhrase}))
	for _, pragma := range pragmas {
		if err == nil {
			err = sqlitex.ExecuteTransient(conn, "PRAGMA "+pragma, nil)
		}
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &Tx{ctx: context.Background(), conn: conn}, nil
}

// planOnce turns on the query planner's stability guarantee. Without it SQLite
// compiles many statements again whenever their arguments change, which takes
// longer than running them. The library has no method for it, and keeps the handle to itself.
func planOnce(conn *engine.Conn) error {
	handle := uintptr(reflect.ValueOf(conn).Elem().FieldByName("conn").Uint())
	thread := libc.NewTLS()
	defer thread.Close()
	on := libc.NewVaList(int32(1), uintptr(0))
	defer libc.Xfree(thread, on)
	return engine.ResultCode(core.Xsqlite3_db_config(thread, handle, core.SQLITE_DBCONFIG_ENABLE_QPSG, on)).ToError()
}

// holdsPhrase is SQL's holds_phrase(text, phrase), for a phrase in lower case. SQLite's own lower() knows only ASCII.
func holdsPhrase(_ engine.Context, args []engine.Value) (engine.Value, error) {
	if bytes.Contains(bytes.ToLower(args[0].Blob()), args[1].Blob()) {
		return engine.IntegerValue(1), nil
	}
	return engine.IntegerValue(0), nil
}
