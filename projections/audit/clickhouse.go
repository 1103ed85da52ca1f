// Package audit is the audit log: one row for each event, in ClickHouse.
package audit

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"cadre/events"
)

const (
	defaultDatabase = "cadre"
	// requestTimeout is how long ClickHouse may take over one batch.
	requestTimeout = time.Minute
	dialTimeout    = 5 * time.Second
)

// ClickHouse is the audit log in a ClickHouse database. One goroutine feeds it.
//
// Its position is its highest row. An insert is one block, stored whole or not
// at all, so the rows and the position cannot disagree.
type ClickHouse struct {
	conn     clickhouse.Conn
	database string
	// at is the position, while no failure has put it in doubt.
	at *events.Position
}

// OpenClickHouse reads a DSN. It does not connect, so a site can start while ClickHouse is down.
func OpenClickHouse(dsn string) (*ClickHouse, error) {
	options, err := clickhouse.ParseDSN(dsn)
	if err != nil {
		// The parser's message may repeat the password.
		return nil, errors.New("the ClickHouse DSN cannot be read; it looks like clickhouse://user:password@host:9000/database")
	}
	c := &ClickHouse{database: options.Auth.Database}
	if c.database == "" {
		c.database = defaultDatabase
	}
	// The database may not exist yet, so queries name it.
	options.Auth.Database = ""
	if options.DialTimeout == 0 {
		options.DialTimeout = dialTimeout
	}
	if c.conn, err = clickhouse.Open(options); err != nil {
		return nil, fmt.Errorf("set up ClickHouse: %w", err)
	}
	return c, nil
}

// Close closes the connections.
func (c *ClickHouse) Close() error { return c.conn.Close() }

// Position brings the tables up to date, and gives the last event in them.
func (c *ClickHouse) Position(ctx context.Context) (events.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	c.at = nil
	if err := c.migrate(ctx); err != nil {
		return events.Position{}, fmt.Errorf("prepare the ClickHouse database %s: %w", c.database, err)
	}
	at, err := c.highest(c.feeding(ctx))
	if err == nil {
		c.at = &at
	}
	return at, err
}

// Reached gives the last event in the audit log. Any goroutine may call it.
func (c *ClickHouse) Reached(ctx context.Context) (events.Seq, error) {
	at, err := c.highest(ctx)
	return at.Seq, err
}

func (c *ClickHouse) highest(ctx context.Context) (events.Position, error) {
	var seq uint64
	var hash string
	err := c.conn.QueryRow(ctx, c.sql(
		`SELECT max(seq), any(hash) FROM (SELECT seq, hash FROM {db}.events ORDER BY seq DESC LIMIT 1)`)).Scan(&seq, &hash)
	if err != nil {
		return events.Position{}, fmt.Errorf("read the audit log's position: %w", err)
	}
	return events.Position{Seq: events.Seq(seq), Hash: hash}, nil
}

// Apply inserts the events that the table lacks, as one block.
func (c *ClickHouse) Apply(ctx context.Context, batch []*events.Event) error {
	if c.at == nil {
		if _, err := c.Position(ctx); err != nil {
			return err
		}
	}
	for len(batch) > 0 && batch[0].Seq <= c.at.Seq {
		batch = batch[1:]
	}
	if len(batch) == 0 {
		return nil
	}
	if batch[0].Seq != c.at.Seq+1 {
		return fmt.Errorf("event %d cannot follow event %d", batch[0].Seq, c.at.Seq)
	}
	c.at = nil
	if err := c.insert(ctx, batch); err != nil {
		return fmt.Errorf("insert into ClickHouse: %w", err)
	}
	c.at = new(batch[len(batch)-1].Position())
	return nil
}

func (c *ClickHouse) insert(ctx context.Context, batch []*events.Event) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	block, err := c.conn.PrepareBatch(c.feeding(ctx), c.sql(`INSERT INTO {db}.events`))
	if err != nil {
		return err
	}
	defer func() { _ = block.Close() }()
	for _, e := range batch {
		if err := block.AppendStruct(rowOf(e)); err != nil {
			return fmt.Errorf("event %d: %w", e.Seq, err)
		}
	}
	return block.Send()
}

// feeding gives inserts and position reads one query id. ClickHouse refuses an
// id that is still running, so the position cannot be read while an insert from
// before a crash or a timeout might yet land.
func (c *ClickHouse) feeding(ctx context.Context) context.Context {
	return clickhouse.Context(ctx,
		clickhouse.WithQueryID("cadre-feed-"+c.database),
		clickhouse.WithSettings(clickhouse.Settings{"async_insert": 0}))
}

// sql puts the quoted name of the database in place of {db}.
func (c *ClickHouse) sql(query string) string {
	quoted := "`" + strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(c.database) + "`"
	return strings.ReplaceAll(query, "{db}", quoted)
}
