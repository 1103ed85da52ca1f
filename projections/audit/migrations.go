package audit

import (
	"context"
	"fmt"
)

// migrations are applied in order, and never changed once released. Each must be
// safe to run twice, since ClickHouse cannot record one in the same transaction.
var migrations = []string{
	`CREATE TABLE IF NOT EXISTS {table} (
		seq          UInt64 CODEC(Delta, ZSTD),
		id           String,
		kind         LowCardinality(String),
		actor        UInt64,
		at           DateTime64(3, 'UTC'),
		recorded     DateTime64(3, 'UTC'),
		command      UInt64 CODEC(Delta, ZSTD),
		last         Bool,
		via_system   Bool,
		via_override Bool,
		via_import   String,
		entry        UInt64 COMMENT 'The entry that it happened to, or 0',
		user         UInt64 COMMENT 'The user that it happened to',
		user_group   UInt64 COMMENT 'The group that was founded, joined or left',
		was_read     LowCardinality(String) COMMENT 'What an override was used to read',
		parent       Nullable(UInt64) COMMENT 'From here to reason: what the event set, or NULL',
		entry_group  Nullable(UInt64),
		author       Nullable(UInt64),
		template     Nullable(UInt64),
		executable   Nullable(UInt8),
		permissions  LowCardinality(Nullable(String)),
		priority     Nullable(Int32),
		held         Nullable(Bool),
		size         Nullable(UInt32) COMMENT 'Bytes in the whole body afterwards',
		title        Nullable(String),
		subtitle     Nullable(String),
		body         Nullable(String) COMMENT 'For an append, what it added' CODEC(ZSTD),
		name         Nullable(String),
		display_name Nullable(String),
		reason       Nullable(String),
		prev         String,
		hash         String,
		INDEX by_entry entry TYPE bloom_filter(0.001) GRANULARITY 1,
		INDEX by_actor actor TYPE bloom_filter(0.001) GRANULARITY 1,
		INDEX by_time at TYPE minmax GRANULARITY 1,
		INDEX by_kind kind TYPE set(32) GRANULARITY 1,
		INDEX by_override via_override TYPE minmax GRANULARITY 1
	) ENGINE = ReplacingMergeTree ORDER BY seq
	SETTINGS index_granularity = 1024, fsync_after_insert = 1, fsync_part_directory = 1`,
	`ALTER TABLE {table}
		ADD COLUMN IF NOT EXISTS via_script UInt64 COMMENT 'The script or template that wrote it, as the actor; or 0',
		ADD COLUMN IF NOT EXISTS via_viewer UInt64 COMMENT 'Who activated that script'`,
}

func (t *clickHouseTable) prepare(ctx context.Context) error {
	if t.name == stagedTable {
		return nil
	}
	if err := t.migrate(ctx); err != nil {
		return fmt.Errorf("prepare the ClickHouse database %s: %w", t.database, err)
	}
	return nil
}

// createStaged makes an empty table like the live one, which must exist to be exchanged with it.
func (t *clickHouseTable) createStaged(ctx context.Context) error {
	live := clickHouseTable{t.conn, t.database, liveTable}
	if err := live.migrate(ctx); err != nil {
		return err
	}
	if err := t.dropStaged(ctx); err != nil {
		return err
	}
	for _, migration := range migrations {
		if err := t.conn.Exec(ctx, t.sql(migration)); err != nil {
			return err
		}
	}
	return nil
}

func (t *clickHouseTable) dropStaged(ctx context.Context) error {
	return t.conn.Exec(ctx, t.sql(`DROP TABLE IF EXISTS {db}.`+stagedTable+` SYNC`))
}

func (t *clickHouseTable) migrate(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	// A user who was given the database may lack the right to create one.
	var exists uint8
	if err := t.conn.QueryRow(ctx, t.sql(`EXISTS DATABASE {db}`)).Scan(&exists); err != nil {
		return err
	}
	if exists == 0 {
		if err := t.conn.Exec(ctx, t.sql(`CREATE DATABASE IF NOT EXISTS {db}`)); err != nil {
			return err
		}
	}
	if err := t.conn.Exec(ctx, t.sql(`CREATE TABLE IF NOT EXISTS {db}.migrations
		(version UInt32, applied DateTime('UTC') DEFAULT now()) ENGINE = MergeTree ORDER BY version`)); err != nil {
		return err
	}
	var version uint32
	if err := t.conn.QueryRow(ctx, t.sql(`SELECT max(version) FROM {db}.migrations`)).Scan(&version); err != nil {
		return err
	}
	if int(version) > len(migrations) {
		return fmt.Errorf("it is at version %d, which needs a newer version of Cadre", version)
	}
	// A table that was dropped is made again from the start.
	if err := t.conn.QueryRow(ctx, t.sql(`EXISTS TABLE {table}`)).Scan(&exists); err != nil {
		return err
	}
	if exists == 0 {
		version = 0
	}
	for ; int(version) < len(migrations); version++ {
		if err := t.conn.Exec(ctx, t.sql(migrations[version])); err != nil {
			return fmt.Errorf("migration %d: %w", version+1, err)
		}
		if err := t.conn.Exec(ctx, t.sql(fmt.Sprintf(`INSERT INTO {db}.migrations (version) SELECT %d`, version+1))); err != nil {
			return fmt.Errorf("record migration %d: %w", version+1, err)
		}
	}
	return nil
}
