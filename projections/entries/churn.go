package entries

import (
	"context"

	"cadre/events"
	"cadre/internal/sqlite"
)

// maxChurn is how many events are told apart. More are taken to have changed everything.
const maxChurn = 1000

// Churn is what a stretch of the log changed.
type Churn struct {
	until            events.Seq
	entries, parents []events.EntryID
	everything       bool
}

// Churn reads the events after one position, up to another that the model has reached.
func (s *Store) Churn(ctx context.Context, after, until events.Seq) (Churn, error) {
	c := Churn{until: until, everything: true}
	if until-after > maxChurn {
		return c, nil
	}
	var id, parent events.EntryID
	err := s.db.Read(ctx, func(tx *sqlite.Tx) error {
		return tx.Each(`SELECT id, parent FROM revisions WHERE version > ? AND version <= ?`, []any{after, until}, []any{&id, &parent}, func() bool {
			c.entries, c.parents = append(c.entries, id), append(c.parents, parent)
			return true
		})
	})
	// Any other event may have changed someone's groups or name.
	c.everything = len(c.entries) < int(until-after)
	return c, err
}

// Affects reports whether drawing again could give something else. The answer
// depends on entries that the viewer cannot read, so they must not learn it.
func (c Churn) Affects(d Drawing) bool {
	if d.reads.At >= c.until {
		return false
	}
	for i, id := range c.entries {
		if d.reads.Entries[id] || d.reads.Lists[c.parents[i]] {
			return true
		}
	}
	return c.everything || d.reads.Any
}
