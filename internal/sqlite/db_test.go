package sqlite_test

import (
	"errors"
	"path/filepath"
	"testing"

	"cadre/internal/sqlite"
	"cadre/internal/testkit"
)

func TestAFailedSwapLeavesTheOldFileServing(t *testing.T) {
	db, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "model.db"), "CREATE TABLE t (n)")
	testkit.Check(t, err)
	if db.Replace(t.Context(), func() error { return nil }) == nil {
		t.Error("a staged file that is not there was swapped in")
	}
	testkit.Check(t, errors.Join(db.Write(t.Context(), func(tx *sqlite.Tx) error { return tx.Exec("INSERT INTO t VALUES (1)") }), db.Close()))
}

func TestRowsLastUntilTheSchemaChangesAndFailedWritesLeaveNone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "odd ?#% name.db")
	const schema = "CREATE TABLE t (n)"
	for _, c := range []struct {
		schema string
		want   int
	}{{schema, 1}, {schema, 2}, {"CREATE TABLE t (n INTEGER)", 1}} {
		db, err := sqlite.Open(t.Context(), path, c.schema)
		testkit.Check(t, err)
		insert := func(then error) error {
			return db.Write(t.Context(), func(tx *sqlite.Tx) error { return errors.Join(tx.Exec("INSERT INTO t VALUES (1)"), then) })
		}
		if insert(errors.New("later failure")) == nil {
			t.Error("a failure was swallowed")
		}
		var rows int
		testkit.Check(t, errors.Join(insert(nil), db.Read(t.Context(), func(tx *sqlite.Tx) error {
			_, err := tx.Row("SELECT count(*) FROM t", nil, &rows)
			return err
		}), db.Close()))
		if rows != c.want {
			t.Errorf("%d rows, want %d", rows, c.want)
		}
	}
}
