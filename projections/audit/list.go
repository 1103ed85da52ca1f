package audit

import (
	"context"
	"strconv"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// Page is part of the audit log, newest first.
type Page struct {
	Items []Record `json:"items" nullable:"false"`
	Next  string   `json:"next" doc:"The following page's cursor; empty on the last page"`
	Source
}

// List gives a page of the events that match.
func (c *Console) List(ctx context.Context, reader entries.Reader, f Filter, p entries.Paging) (Page, error) {
	q, err := c.begin(ctx, reader, f)
	if err != nil {
		return Page{}, err
	}
	limit, err := p.Length()
	if err != nil {
		return Page{}, err
	}
	if p.Cursor != "" {
		before, err := strconv.ParseUint(p.Cursor, 10, 63)
		if err != nil {
			return Page{}, fault.New(fault.Invalid, "the cursor does not belong to this list; start again from the first page")
		}
		q.where.through = min(q.where.through, events.Seq(before)-1)
	}

	page, size := Page{Items: []Record{}, Source: q.Source}, 0
	err = q.each(ctx, limit+1, func(r Record) bool {
		if len(page.Items) == limit || size >= chunkBytes/2 {
			page.Next = strconv.FormatInt(int64(page.Items[len(page.Items)-1].Seq), 10)
			return false
		}
		if page.Items = append(page.Items, r); r.Body != nil {
			size += len(*r.Body)
		}
		return true
	})
	return page, err
}

// Detail is one event, with what it did to its entry.
type Detail struct {
	Event Record `json:"event"`
	// Before and After are the entry on each side of the event. Before is nil for its first event.
	Before *entries.Facts `json:"before,omitempty"`
	After  *entries.Facts `json:"after,omitempty"`
	// Difference is nil unless the auditor may see the text on both sides.
	Difference *entries.Difference `json:"difference,omitempty"`
	Source
}

// Event opens one event.
func (c *Console) Event(ctx context.Context, reader entries.Reader, seq events.Seq) (Detail, error) {
	q, err := c.begin(ctx, reader, Filter{})
	if err != nil {
		return Detail{}, err
	}
	d := Detail{Source: q.Source}
	q.where.after, q.where.through = max(seq, 1)-1, min(seq, q.Seq)
	if err := q.each(ctx, 1, func(r Record) bool {
		d.Event = r
		return false
	}); err != nil {
		return Detail{}, err
	}
	id := d.Event.Entry
	if d.Event.Seq == 0 {
		return Detail{}, fault.New(fault.NotFound, "the audit log has no event %d", seq)
	} else if id == 0 || d.Event.Kind == events.OverrideUsed {
		return d, nil
	}

	err = q.read(ctx, func(v *entries.View) (err error) {
		if d.Before, err = v.Facts(id, seq-1); err != nil {
			return err
		}
		if d.After, err = v.Facts(id, seq); err != nil {
			return err
		}
		from := seq - 1
		if d.Before == nil {
			from = 0
		}
		difference, err := v.Difference(id, from, seq)
		if fault.Is(err, fault.NotFound) {
			return nil
		}
		d.Difference = &difference
		return err
	})
	return d, err
}
