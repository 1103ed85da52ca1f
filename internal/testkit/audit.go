package testkit

import (
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2"

	"cadre/events"
)

// ClickHouse connects as an auditor with their own SQL would.
func ClickHouse(t testing.TB, dsn string) clickhouse.Conn {
	t.Helper()
	options, err := clickhouse.ParseDSN(dsn)
	Check(t, err)
	conn, err := clickhouse.Open(options)
	Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// AwaitAudit waits for the audit log to reach an event, and checks that it then has exactly one row for each.
func AwaitAudit(t testing.TB, dsn string, last events.Seq) {
	t.Helper()
	conn := ClickHouse(t, dsn)
	var highest, rows, distinct uint64
	Eventually(t, "the audit log has caught up", func() bool {
		err := conn.QueryRow(t.Context(), "SELECT max(seq), count(), uniqExact(seq) FROM cadre.events").Scan(&highest, &rows, &distinct)
		return err == nil && highest >= uint64(last)
	})
	if rows != uint64(last) || distinct != rows {
		t.Errorf("the audit log has %d rows, for %d of %d events", rows, distinct, last)
	}
}
