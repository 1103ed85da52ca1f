package audit

import (
	"context"
	"errors"
	"regexp"
	"strings"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

const (
	// freshness is how long a query waits for the store to hold the latest events.
	freshness = 2 * time.Second
	// A query reads chunkRows rows at a time, or fewer once their bodies reach chunkBytes.
	chunkRows  = 1000
	chunkBytes = 8 << 20
)

// Console answers auditors. They see the facts of every event. The store knows
// nothing of rights, so each text is judged by the entries model before it is
// shown, matched or counted.
type Console struct {
	Store   *Store
	Entries *entries.Store
	Log     *events.Log
}

// Filter says which events a query is about. The zero value is all of them.
type Filter struct {
	Entry events.EntryID
	// Subtree is an entry with all that is under it now.
	Subtree events.EntryID
	Actor   *events.UserID
	Kind    events.Kind
	// To is exclusive.
	From, To time.Time
	// Text is looked for, in any case, in what the event itself wrote and the auditor may see.
	Text string
	// Overrides keeps only what was done by override.
	Overrides bool
}

// Source says where an answer came from.
type Source struct {
	Store  string     `json:"store" enum:"clickhouse,sqlite"`
	Seq    events.Seq `json:"seq" doc:"The last event that the answer reflects"`
	Behind int64      `json:"behind" doc:"How many newer events the log has"`
	Epoch  string     `json:"epoch"`
}

// inquiry is one query, fixed at one position.
type inquiry struct {
	*Console
	Source
	reader entries.Reader
	where  conditions
}

var kindPattern = regexp.MustCompile(`^([a-z]{1,20}\.[a-z]{1,20})?$`)

func (f Filter) conditions() (conditions, error) {
	where := conditions{entry: f.Entry, actor: f.Actor, kind: f.Kind, overrides: f.Overrides, phrase: strings.ToLower(f.Text)}
	if !kindPattern.MatchString(string(f.Kind)) {
		return where, fault.New(fault.Invalid, "a kind looks like entry.edited")
	}
	if f.Entry < 0 || f.Subtree < 0 || f.Actor != nil && *f.Actor < 0 {
		return where, fault.New(fault.Invalid, "an id cannot be negative")
	}
	where.from, where.to = bound(f.From), bound(f.To)
	if f.Text != "" {
		return where, entries.CheckPhrase(f.Text)
	}
	return where, nil
}

// bound rounds a time up to the millisecond, within the years that both stores can compare.
func bound(t time.Time) *int64 {
	if t.IsZero() {
		return nil
	}
	latest := time.Date(2250, 1, 1, 0, 0, 0, 0, time.UTC).UnixMilli()
	return new(min(max(t.Add(time.Millisecond-1).UnixMilli(), 0), latest))
}

func (c *Console) begin(ctx context.Context, reader entries.Reader, f Filter) (*inquiry, error) {
	q := &inquiry{Console: c, reader: reader}
	if err := q.read(ctx, func(v *entries.View) (err error) {
		if err := v.CheckAuditor(); err != nil {
			return err
		}
		if q.where, err = f.conditions(); err == nil && f.Subtree != 0 {
			q.where.subtree, err = v.Subtree(f.Subtree)
		}
		q.Source = Source{Store: c.Store.name, Seq: v.Seq, Epoch: v.Epoch}
		return err
	}); err != nil {
		return nil, err
	}

	at, err := c.Store.Await(ctx, q.Seq, freshness)
	if err != nil {
		return nil, q.unreachable(err)
	}
	holds, holdsErr := c.Log.Holds(ctx, at)
	last, lastErr := c.Log.Last(ctx)
	if err := errors.Join(holdsErr, lastErr); err != nil {
		return nil, fault.Wrap(err, fault.Unavailable, "the event log is out of reach")
	}
	// Rows of another history would be judged by the wrong entries.
	if !holds {
		return nil, fault.New(fault.Unavailable, `the audit log holds events that this site's log does not; "cadre replay audit" rebuilds it`)
	}
	q.Seq = min(q.Seq, at.Seq)
	q.where.through, q.Behind = q.Seq, int64(last-q.Seq)
	return q, nil
}

func (q *inquiry) read(ctx context.Context, fn func(*entries.View) error) error {
	return q.Entries.ReadAs(ctx, q.reader, fn)
}

func (q *inquiry) unreachable(err error) error {
	return fault.Wrap(err, fault.Unavailable, "the audit log's store, "+q.Source.Store+", is out of reach")
}

// each visits the matching events, newest first, until visit returns false.
// first is how many the caller expects to need.
func (q *inquiry) each(ctx context.Context, first int, visit func(Record) bool) error {
	where := q.where
	for limit := first; where.through > where.after; limit = chunkRows {
		var rows []*row
		size := 0
		if err := q.Console.Store.table.scan(ctx, &where, true, limit, func(r *row) bool {
			rows, size = append(rows, r), size+r.bodySize()
			return size < chunkBytes
		}); err != nil {
			return q.unreachable(err)
		}
		records, err := q.judge(ctx, rows)
		if err != nil {
			return err
		}
		for _, record := range records {
			if !visit(record) {
				return nil
			}
		}
		if len(rows) < limit && size < chunkBytes {
			return nil
		}
		where.through = events.Seq(rows[len(rows)-1].Seq) - 1
	}
	return nil
}
