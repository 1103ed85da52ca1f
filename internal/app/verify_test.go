package app_test

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	_ "modernc.org/sqlite" // the driver

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/broker"
	"cadre/internal/state"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

// written makes a stopped site of 30 posts, and gives the event of the tenth and the head.
func written(t *testing.T, opts testkit.Options) (site testkit.Options, tenth events.Seq, head events.Position) {
	s := testkit.Start(t, opts)
	ann := s.User("ann")
	for i := 1; i <= 30; i++ {
		if seq := ann.Post(testkit.General, fmt.Sprintf("post number %d.", i)).Version; i == 10 {
			tenth = seq
		}
	}
	head = verifies(t, s.Options)
	s.Stop()
	return s.Options, tenth, head
}

func onStream(t *testing.T, site testkit.Options, do func(jetstream.JetStream, jetstream.Stream) error) {
	b, err := broker.Open(broker.Options{Data: site.Data, Share: true}, testkit.Logger(t))
	testkit.Check(t, err)
	stream, err := b.JetStream.Stream(t.Context(), "CADRE")
	testkit.Check(t, err)
	testkit.Check(t, errors.Join(do(b.JetStream, stream), b.Close()))
}

func failsAt(t *testing.T, site testkit.Options, head events.Position, seq events.Seq, in, detail string) {
	t.Helper()
	v := verify(t, site, head)
	if v.OK || v.Problems[0].Seq != seq || !strings.Contains(v.Problems[0].In, in) || !strings.Contains(v.Problems[0].Detail, detail) {
		t.Errorf("want a failure in %s at event %d, about %q; got: %s", in, seq, detail, v)
	}
}

func TestVerifyNamesAChangedByteOnDisk(t *testing.T) {
	t.Parallel()
	site, tenth, _ := written(t, testkit.Options{})
	blocks, err := filepath.Glob(filepath.Join(site.Data, "nats/jetstream/*/streams/CADRE/msgs/*.blk"))
	testkit.Check(t, err)
	block, err := os.ReadFile(blocks[0])
	testkit.Check(t, err)
	testkit.Check(t, os.WriteFile(blocks[0], bytes.Replace(block, []byte("post number 10."), []byte("post number 11."), 1), 0o600))
	failsAt(t, site, events.Position{}, tenth, "", "")
}

func TestVerifyNamesADeletedMessage(t *testing.T) {
	t.Parallel()
	site, tenth, _ := written(t, testkit.Options{})
	onStream(t, site, func(_ jetstream.JetStream, s jetstream.Stream) error { return s.DeleteMsg(t.Context(), uint64(tenth)) })
	failsAt(t, site, events.Position{}, tenth, "the log", "missing")
}

func TestANotedHeadCatchesACutTailAndARewrite(t *testing.T) {
	t.Parallel()
	site, tenth, head := written(t, testkit.Options{})
	onStream(t, site, func(js jetstream.JetStream, s jetstream.Stream) error {
		var kept []*jetstream.RawStreamMsg
		for seq := range uint64(tenth) {
			message, err := s.GetMsg(t.Context(), seq+1)
			testkit.Check(t, err)
			kept = append(kept, message)
		}
		testkit.Check(t, js.DeleteStream(t.Context(), "CADRE"))
		_, err := js.CreateStream(t.Context(), s.CachedInfo().Config)
		for _, message := range kept {
			testkit.Check(t, err)
			_, err = js.Publish(t.Context(), message.Subject, message.Data)
		}
		return err
	})
	failsAt(t, site, events.Position{}, tenth+1, "entries", "missing from the log")

	// With the read models rebuilt too, the site is whole to itself. Only the head knows better.
	replay(t, site, "")
	verifies(t, site)
	failsAt(t, site, head, tenth+1, "the log", "missing")

	s := testkit.Start(t, site)
	for admin := s.Admin(); s.Last() <= head.Seq; {
		admin.Post(0, "another past")
	}
	failsAt(t, site, head, head.Seq, "the log", "rewritten")
}

func TestVerifyNamesAnAlteredRowInSQLite(t *testing.T) {
	t.Parallel()
	site, tenth, head := written(t, testkit.Options{})
	for _, c := range []struct{ model, change string }{
		{"entries", "UPDATE entries SET body = 'x' WHERE version >= %d"},
		{"entries", "UPDATE revisions SET permissions = 1 WHERE version = %d"},
		{"entries", "DELETE FROM places WHERE since = %d"},
		{"entries", "INSERT INTO memberships VALUES (%d, 2, 3, 1, 1, 0)"},
		{"search", "UPDATE pieces SET text = 'x' WHERE seq = %d"},
		{"audit", "UPDATE events SET actor = 1 WHERE seq = %d"},
	} {
		db, err := sql.Open("sqlite", filepath.Join(site.Data, "projections", c.model+".db"))
		testkit.Check(t, err)
		_, err = db.ExecContext(t.Context(), fmt.Sprintf(c.change, tenth))
		testkit.Check(t, errors.Join(err, db.Close()))
		failsAt(t, site, head, tenth, c.model, "")
		replay(t, site, c.model)
	}
	verifies(t, site)
}

func TestVerifyIsNotEvadedThroughTheSnapshotOrTheSchemaVersion(t *testing.T) {
	t.Parallel()
	site, _, head := written(t, testkit.Options{})
	path := filepath.Join(site.Data, "projections", "decisions.snapshot")
	saved, err := os.ReadFile(path)
	testkit.Check(t, err)
	snapshot, at, err := state.Load(bytes.NewReader(saved))
	testkit.Check(t, err)
	snapshot.Users[2].Groups = []events.GroupID{access.Admins}
	var forged bytes.Buffer
	testkit.Check(t, errors.Join(snapshot.Save(&forged, at.Hash), os.WriteFile(path, forged.Bytes(), 0o600)))
	failsAt(t, site, head, 0, "snapshot", "users differ")
	replay(t, site, "")

	testkit.Start(t, site)
	db, err := sql.Open("sqlite", filepath.Join(site.Data, "projections", "entries.db"))
	testkit.Check(t, err)
	_, err = db.ExecContext(t.Context(), "PRAGMA user_version = 7")
	testkit.Check(t, errors.Join(err, db.Close()))
	failsAt(t, site, head, 0, "entries", "schema")
}

func TestVerifyNamesAnAlteredRowInClickHouse(t *testing.T) {
	t.Parallel()
	site, tenth, head := written(t, testkit.Options{ClickHouse: clickhouse.Start(t).DSN()})
	conn := testkit.ClickHouse(t, site.ClickHouse)
	for detail, change := range map[string]string{
		"column body is altered": "ALTER TABLE cadre.events UPDATE body = 'x' WHERE seq = %d SETTINGS mutations_sync = 1",
		"column at is altered":   "ALTER TABLE cadre.events UPDATE at = at + 1 WHERE seq = %d SETTINGS mutations_sync = 1",
		"row is missing":         "DELETE FROM cadre.events WHERE seq = %d",
		"more than one row":      "INSERT INTO cadre.events SELECT * FROM cadre.events WHERE seq = %d",
	} {
		if strings.HasPrefix(change, "INSERT") {
			testkit.Check(t, conn.Exec(t.Context(), "SYSTEM STOP MERGES cadre.events"))
		}
		testkit.Check(t, conn.Exec(t.Context(), fmt.Sprintf(change, tenth)))
		failsAt(t, site, head, tenth, "audit", detail)
		replay(t, site, "audit")
	}
	verifies(t, site)
}
