package audit

import (
	"context"
	"fmt"
	"reflect"

	"cadre/events"
)

// Compare checks a batch of consecutive events against the store's rows, and
// gives an *events.Damage for the first that is missing, doubled or altered.
// erasedBy holds the erasure of each erased field on the log, and at is the
// store's position: what was erased after that may be in the row or not.
func (s *Store) Compare(ctx context.Context, batch []*events.Event, at events.Seq, erasedBy func(events.Seq, events.Field) events.Seq) error {
	first := batch[0].Seq
	var rows []*row
	where := &conditions{after: first - 1, through: batch[len(batch)-1].Seq}
	// One more than there should be, so that a doubled last row shows.
	if err := s.table.scan(ctx, where, false, len(batch)+1, func(r *row) bool {
		rows = append(rows, r)
		return true
	}); err != nil {
		return fmt.Errorf("read the audit log from event %d: %w", first, err)
	}
	for i, e := range batch {
		if i == len(rows) || events.Seq(rows[i].Seq) != e.Seq {
			return &events.Damage{Seq: e.Seq, Detail: "its row is missing"}
		}
		if i+1 < len(rows) && rows[i+1].Seq == rows[i].Seq {
			return &events.Damage{Seq: e.Seq, Detail: "it has more than one row"}
		}
		got, want := rows[i], rowOf(e)
		for _, field := range textFields {
			if by := max(e.Text[field].Erased, erasedBy(e.Seq, field)); by != 0 {
				if want.blank([]events.Field{field}); by > at {
					got.blank([]events.Field{field})
				}
			}
		}
		wanted := want.values()
		for c, value := range got.values() {
			if !reflect.DeepEqual(value, wanted[c]) {
				return &events.Damage{Seq: e.Seq, Detail: "its column " + columns[c] + " is altered"}
			}
		}
	}
	return nil
}
