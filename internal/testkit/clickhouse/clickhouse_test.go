package clickhouse

import (
	"context"
	"database/sql"
	"net"
	"testing"

	driver "github.com/ClickHouse/clickhouse-go/v2"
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

func TestTheServerOutlivesItsClientsAndNotItsLifeline(t *testing.T) {
	server := Start(t)
	for range 20 {
		var socket net.Conn
		conn, err := driver.Open(&driver.Options{Addr: []string{"127.0.0.1:" + server.port}, DialContext: func(_ context.Context, address string) (_ net.Conn, err error) {
			socket, err = net.Dial("tcp", address)
			return socket, err
		}})
		if err != nil {
			t.Fatal(err)
		}
		rows, err := conn.Query(t.Context(), "SELECT number FROM system.numbers LIMIT 1000000")
		if err != nil {
			t.Fatal(err)
		}
		_, _, _ = socket.Close(), rows.Close(), conn.Close()
	}
	if err := server.lifeline.Close(); err != nil {
		t.Fatal(err)
	}
	if err := server.process.Wait(); err != nil {
		t.Errorf("it ended with %v", err)
	}
}
