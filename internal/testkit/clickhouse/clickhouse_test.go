package clickhouse

import (
	"database/sql"
	"testing"
	"time"

	_ "github.com/ClickHouse/clickhouse-go/v2"
)

func TestRowsSurviveAKill(t *testing.T) {
	server := Start(t)
	db, err := sql.Open("clickhouse", server.DSN())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for _, statement := range []string{
		"CREATE TABLE numbers (n UInt64) ENGINE = MergeTree ORDER BY n",
		"INSERT INTO numbers SELECT number FROM system.numbers LIMIT 10",
	} {
		if _, err := db.ExecContext(t.Context(), statement); err != nil {
			t.Fatal(err)
		}
	}

	server.Kill()
	if err := db.PingContext(t.Context()); err == nil {
		t.Error("a killed server answered")
	}

	server.Restart()
	var sum int
	if err := db.QueryRowContext(t.Context(), "SELECT sum(n) FROM numbers").Scan(&sum); err != nil || sum != 45 {
		t.Errorf("the sum is %d, %v; want 45", sum, err)
	}
}

func TestTheServerEndsWhenItsLifelineCloses(t *testing.T) {
	server := Start(t)
	if err := server.lifeline.Close(); err != nil {
		t.Fatal(err)
	}
	select {
	case <-server.ended:
	case <-time.After(startTimeout):
		t.Error("it is still running")
	}
}
