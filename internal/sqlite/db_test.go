package sqlite_test

import (
	"errors"
	"path/filepath"
	"reflect"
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

func TestValuesComeBackAsTheyWentIn(t *testing.T) {
	type name string
	type values struct {
		Small        int8
		Large        uint64
		Yes          bool
		Name, Empty  name
		Bytes        []byte
		Set, Missing *string
	}
	in, out := values{-3, 1 << 62, true, "a\x00é", "", []byte{0, 0xff}, new(""), nil}, values{Missing: new("left over")}
	db, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "model.db"), "CREATE TABLE t (n)")
	testkit.Check(t, err)
	testkit.Check(t, errors.Join(db.Read(t.Context(), func(tx *sqlite.Tx) error {
		if tx.Exec("SELECT ?, ?", 1) == nil || tx.Exec("SELECT ?", 1.5) == nil {
			t.Error("a missing argument, or one of an unknown type, was let through")
		}
		_, err := tx.Row("SELECT ?, ?, ?, ?, ?, ?, ?, ?", []any{in.Small, in.Large, in.Yes, in.Name, in.Empty, in.Bytes, in.Set, in.Missing},
			&out.Small, &out.Large, &out.Yes, &out.Name, &out.Empty, &out.Bytes, &out.Set, &out.Missing)
		return err
	}), db.Close()))
	if !reflect.DeepEqual(in, out) {
		t.Errorf("%+v came back as %+v", in, out)
	}
	if db.Read(t.Context(), func(*sqlite.Tx) error { return nil }) == nil {
		t.Error("a closed file was read")
	}
}

// A scrub changes every page, so such a journal would hold the whole file.
func TestAStagedFileKeepsNoJournalInMemory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.db")
	for range 2 { // a closed one is opened again to catch up
		db, err := sqlite.Open(t.Context(), sqlite.Staged(path), "CREATE TABLE t (n)")
		testkit.Check(t, err)
		var journal string
		testkit.Check(t, errors.Join(db.Write(t.Context(), func(tx *sqlite.Tx) error {
			_, err := tx.Row("PRAGMA journal_mode", nil, &journal)
			return errors.Join(err, tx.Exec("INSERT INTO t VALUES (1)"), tx.Scrub())
		}), db.Close()))
		if journal != "off" {
			t.Errorf("the journal's mode is %q", journal)
		}
	}
}
