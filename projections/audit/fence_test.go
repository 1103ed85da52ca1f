package audit

import (
	"testing"

	"cadre/events"
	"cadre/internal/testkit/clickhouse"
)

func TestAFeederThatReadThePositionTooLongAgoInsertsNothing(t *testing.T) {
	table, err := dial(clickhouse.Start(t).DSN(), liveTable)
	if err == nil {
		t.Cleanup(func() { _ = table.close() })
		err = table.prepare(t.Context())
	}
	insert := func(seqs ...events.Seq) error {
		var rows []*row
		for _, seq := range seqs {
			rows = append(rows, rowOf(&events.Event{Seq: seq, Kind: events.SiteRestored}))
		}
		return whenFree(func() error { return table.insert(t.Context(), nil, rows) })
	}
	if err != nil || insert(1) != nil {
		t.Fatalf("the first insert failed: %v", err)
	}
	if insert(1, 2) == nil {
		t.Error("event 1 was inserted twice")
	}
	if err := insert(2); err != nil {
		t.Error(err)
	}
}
