package audit_test

import (
	"errors"
	"fmt"
	"testing"

	driver "github.com/ClickHouse/clickhouse-go/v2"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
	"cadre/projections/audit"
)

func TestEachEventIsOneRowThroughRestartsOfEitherSide(t *testing.T) {
	engine := clickhouse.Start(t)
	engine.Kill()
	s := testkit.Start(t, testkit.Options{ClickHouse: engine.DSN()})
	ann := s.User("ann")
	post := ann.Post(testkit.General, `it's "text" \ {db} ?`, "title", "Title")
	engine.Restart()
	testkit.AwaitAudit(t, engine.DSN(), s.Last())

	engine.Kill()
	for range 20 {
		ann.On(post.ID, "POST /append", testkit.JSON{"text": "+"}).Want(200)
	}
	engine.Restart()
	testkit.AwaitAudit(t, engine.DSN(), s.Last())
	ann.On(post.ID, "DELETE", nil).Want(200)
	s.Restart()
	testkit.AwaitAudit(t, engine.DSN(), s.Last())

	var row string
	testkit.Check(t, testkit.ClickHouse(t, engine.DSN()).QueryRow(t.Context(),
		`SELECT assumeNotNull(concatWithSeparator('|', kind, toString(actor), toString(parent), permissions, title, body, toString(isNull(subtitle))))
		FROM cadre.events WHERE seq = ?`, post.Version).Scan(&row))
	if want := fmt.Sprintf(`entry.commented|%d|2|%s|Title|%s|1`, ann.ID, post.Permissions, post.Body); row != want {
		t.Errorf("the row is %s, want %s", row, want)
	}
}

func TestABatchThatWasStoredAlreadyIsNotStoredAgain(t *testing.T) {
	engine := clickhouse.Start(t)
	all := testkit.Start(t, testkit.Options{}).Events(0)
	for _, batch := range [][]*events.Event{all[:5], all[:5], all[3:]} {
		model, err := audit.OpenClickHouse(engine.DSN())
		testkit.Check(t, err)
		_, err = model.Position(t.Context())
		testkit.Check(t, errors.Join(err, model.Apply(t.Context(), batch), model.Close()))
		// A merge would hide a doubled row.
		testkit.Check(t, testkit.ClickHouse(t, engine.DSN()).Exec(t.Context(), "SYSTEM STOP MERGES cadre.events"))
	}
	testkit.AwaitAudit(t, engine.DSN(), events.Seq(len(all)))
}

func TestThePositionIsNotReadWhileAnEarlierInsertMayYetLand(t *testing.T) {
	engine := clickhouse.Start(t)
	model, err := audit.OpenClickHouse(engine.DSN())
	testkit.Check(t, err)
	defer func() { testkit.Check(t, model.Close()) }()
	_, err = model.Position(t.Context())
	testkit.Check(t, err)

	ctx := driver.Context(t.Context(), driver.WithQueryID("cadre-feed-cadre.events"))
	conn := testkit.ClickHouse(t, engine.DSN())
	var unfinished interface{ Abort() error }
	testkit.Eventually(t, "ClickHouse has freed the id", func() bool {
		unfinished, err = conn.PrepareBatch(ctx, "INSERT INTO cadre.events")
		return err == nil
	})
	if at, err := model.Position(t.Context()); err == nil {
		t.Errorf("the position was read as %v", at)
	}
	testkit.Check(t, unfinished.Abort())
}
