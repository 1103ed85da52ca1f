package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"cadre/events"
)

const (
	defaultDatabase = "cadre"
	liveTable       = "events"
	stagedTable     = "events_new"
	// requestTimeout is how long ClickHouse may take over one request, an erasure aside.
	requestTimeout = time.Minute
	eraseTimeout   = time.Hour
	dialTimeout    = 5 * time.Second
	// erasedPerMutation keeps a mutation within ClickHouse's limit on the length of a query.
	erasedPerMutation = 5000
)

var clickHouseDialect = dialect{
	time:      "fromUnixTimestamp64Milli(toInt64(?), 'UTC')",
	inSubtree: "entry IN subtree",
	contains:  "match(%s, unhex(?))",
	needle:    anyCase,
}

// maxNeedle is how many characters of a phrase ClickHouse looks for. The console checks the rest.
const maxNeedle = 64

// anyCase gives a pattern for whatever Go lowers to a phrase. ClickHouse's own lowering differs, as for Σ and İ.
func anyCase(phrase string) string {
	var pattern strings.Builder
	characters := []rune(phrase)
	for _, c := range characters[:min(len(characters), maxNeedle)] {
		fmt.Fprintf(&pattern, `[\x{%x}`, c)
		for other := unicode.SimpleFold(c); other != c; other = unicode.SimpleFold(other) {
			fmt.Fprintf(&pattern, `\x{%x}`, other)
		}
		if c == 'i' {
			pattern.WriteString("İ")
		}
		pattern.WriteByte(']')
	}
	return pattern.String()
}

// clickHouseColumns reads times as the milliseconds that a row holds.
var clickHouseColumns = strings.Replace(columnList, "at, recorded", "toUnixTimestamp64Milli(at), toUnixTimestamp64Milli(recorded)", 1)

type clickHouseTable struct {
	conn           clickhouse.Conn
	database, name string
}

// OpenClickHouse reads a DSN. It does not connect, so a site can start while ClickHouse is down.
func OpenClickHouse(dsn string) (*Store, error) {
	t, err := dial(dsn, liveTable)
	return &Store{name: "clickhouse", table: t}, err
}

// OpenStagedClickHouse opens the table that Replace swaps in. With fresh, it starts it anew.
func OpenStagedClickHouse(ctx context.Context, dsn string, fresh bool) (*Store, error) {
	t, err := dial(dsn, stagedTable)
	if err != nil {
		return nil, err
	}
	if fresh {
		if err := t.createStaged(ctx); err != nil {
			return nil, errors.Join(fmt.Errorf("prepare the ClickHouse database %s: %w", t.database, err), t.close())
		}
	}
	return &Store{name: "clickhouse", table: t}, nil
}

func dial(dsn, name string) (*clickHouseTable, error) {
	options, err := clickhouse.ParseDSN(dsn)
	if err != nil {
		// The parser's message may repeat the password.
		return nil, errors.New("the ClickHouse DSN cannot be read; it looks like clickhouse://user:password@host:9000/database")
	}
	t := &clickHouseTable{database: options.Auth.Database, name: name}
	if t.database == "" {
		t.database = defaultDatabase
	}
	// The database may not exist yet, so queries name it.
	options.Auth.Database = ""
	if options.DialTimeout == 0 {
		options.DialTimeout = dialTimeout
	}
	if t.conn, err = clickhouse.Open(options); err != nil {
		return nil, fmt.Errorf("set up ClickHouse: %w", err)
	}
	return t, nil
}

func (t *clickHouseTable) close() error { return t.conn.Close() }

func (t *clickHouseTable) highest(ctx context.Context, feeding bool) (events.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if feeding {
		ctx = t.feeding(ctx)
	}
	var seq uint64
	var hash string
	err := t.conn.QueryRow(ctx, t.sql(`SELECT max(seq), any(hash) FROM (SELECT seq, hash FROM {table} ORDER BY seq DESC LIMIT 1)`)).Scan(&seq, &hash)
	if err != nil && (feeding || !isMissing(err)) {
		return events.Position{}, fmt.Errorf("read the audit log's position: %w", err)
	}
	return events.Position{Seq: events.Seq(seq), Hash: hash}, nil
}

// isMissing recognises ClickHouse's errors for a table or a database that does not exist.
func isMissing(err error) bool {
	const unknownTable, unknownDatabase = 60, 81
	refusal, ok := errors.AsType[*clickhouse.Exception](err)
	return ok && (refusal.Code == unknownTable || refusal.Code == unknownDatabase)
}

// insert erases first, so that a crash between the two leads to both being done again.
func (t *clickHouseTable) insert(ctx context.Context, erased map[events.Field][]uint64, rows []*row) error {
	if err := t.erase(ctx, erased); err != nil {
		return fmt.Errorf("erase: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	block, err := t.conn.PrepareBatch(t.feeding(ctx), t.sql(`INSERT INTO {table} (`+columnList+`)`))
	if err != nil {
		return err
	}
	defer func() { _ = block.Close() }()
	// The open insert holds the query id, so no other node can add rows between this check and Send.
	if at, err := t.highest(ctx, false); err != nil || uint64(at.Seq)+1 != rows[0].Seq {
		return errors.Join(fmt.Errorf("event %d is no longer the next; another node may have written it", rows[0].Seq), err)
	}
	for _, r := range rows {
		if err := block.Append(r.values()...); err != nil {
			return fmt.Errorf("event %d: %w", r.Seq, err)
		}
	}
	return block.Send()
}

func (t *clickHouseTable) erase(ctx context.Context, erased map[events.Field][]uint64) error {
	ctx, cancel := context.WithTimeout(ctx, eraseTimeout)
	defer cancel()
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	// A replay that was cut short leaves a table that nobody would erase from.
	if len(erased) > 0 && t.name == liveTable {
		staged := clickHouseTable{t.conn, t.database, stagedTable}
		if err := staged.erase(ctx, erased); err != nil && !isMissing(err) {
			return err
		}
	}
	for _, field := range textFields {
		for seqs := range slices.Chunk(erased[field], erasedPerMutation) {
			mutation := fmt.Sprintf(`ALTER TABLE {table} UPDATE %[1]s = '' WHERE seq IN (?) AND %[1]s != ''`, field)
			if err := t.conn.Exec(ctx, t.sql(mutation), seqs); err != nil {
				return err
			}
		}
	}
	return nil
}

// feeding gives inserts and position reads one query id. ClickHouse refuses an
// id that is still running, so the position cannot be read while an insert from
// before a crash or a timeout might yet land.
func (t *clickHouseTable) feeding(ctx context.Context) context.Context {
	return clickhouse.Context(ctx,
		clickhouse.WithQueryID("cadre-feed-"+t.database+"."+t.name),
		clickhouse.WithSettings(clickhouse.Settings{"async_insert": 0}))
}

func (t *clickHouseTable) scan(ctx context.Context, where *conditions, newestFirst bool, limit int, visit func(*row) bool) error {
	var r row
	return t.query(ctx, clickHouseColumns, where, order(newestFirst), limit, r.destinations(), func() bool {
		found := r
		r = row{} // the driver leaves a destination alone for a NULL
		return visit(&found)
	})
}

func (t *clickHouseTable) count(ctx context.Context, where *conditions, by string, limit int) (all []tally, err error) {
	if by == "hour" {
		by = "intDiv(toUnixTimestamp64Milli(at), 3600000)"
	}
	var one tally
	err = t.query(ctx, "toInt64("+by+") AS k, toInt64(count()) AS n", where, " GROUP BY k ORDER BY n DESC, k LIMIT ?", limit,
		[]any{&one.key, &one.count}, func() bool {
			all = append(all, one)
			return true
		})
	return all, err
}

func (t *clickHouseTable) query(ctx context.Context, what string, where *conditions, tail string, limit int, dest []any, next func() bool) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	// A phrase that is looked for may be about to be erased, so ClickHouse must not log it.
	options := []clickhouse.QueryOption{clickhouse.WithSettings(clickhouse.Settings{"log_queries": where.phrase == ""})}
	if where.subtree != nil {
		subtree, err := ext.NewTable("subtree", ext.Column("id", "UInt64"))
		for _, id := range where.subtree {
			if err == nil {
				err = subtree.Append(uint64(id))
			}
		}
		if err != nil {
			return err
		}
		options = append(options, clickhouse.WithExternalTable(subtree))
	}
	clause, args := where.sql(clickHouseDialect)
	rows, err := t.conn.Query(clickhouse.Context(ctx, options...), t.sql("SELECT "+what+" FROM {table}")+clause+tail, append(args, limit)...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil || !next() {
			return err
		}
	}
	return rows.Err()
}

func (t *clickHouseTable) replace(ctx context.Context, prepare func() error) error {
	if err := prepare(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if err := t.conn.Exec(ctx, t.sql(`EXCHANGE TABLES {table} AND {db}.`+stagedTable)); err != nil {
		return err
	}
	return t.dropStaged(ctx)
}

// sql puts quoted names in place of {db} and {table}.
func (t *clickHouseTable) sql(query string) string {
	database := "`" + strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(t.database) + "`"
	return strings.NewReplacer("{db}", database, "{table}", database+"."+t.name).Replace(query)
}
