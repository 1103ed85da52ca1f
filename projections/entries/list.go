package entries

import "cadre/events"

// Order is a way to list what is under an entry. Each puts higher priorities first.
type Order int

const (
	// Children lists children by id.
	Children Order = iota
	// Index lists children by title.
	Index
	// Newest lists children by id, highest first.
	Newest
	// Thread lists all descendants, depth first.
	Thread
)

// Query asks for a page of what is under an entry.
type Query struct {
	Entry events.EntryID
	Order Order
	Paging
	// At, if set, asks for the list and its entries as they were at that position.
	At events.Seq
	// After, in place of a cursor, starts after that entry in the list as it is now.
	After events.EntryID
}

// List gives a page of readable entries.
//
// Later pages hold the entries that the list had at its first page, in the
// order that they had then, as they are now, less any that are no longer
// readable. So paging reaches each entry once while others write, and a watch
// from the first page's position knows exactly what its client holds.
func (v *View) List(q Query) (Page[Entry], error) {
	limit, from, err := v.begin(q.Paging)
	if err != nil {
		return Page[Entry]{}, err
	}
	if _, err := v.open(q.Entry, q.At); err != nil {
		return Page[Entry]{}, err
	}
	if q.At != 0 {
		from.pin = q.At
	}
	if q.After != 0 {
		from.after = int64(q.After)
	}

	w := &walker{t: v.t, order: q.Order, pin: from.pin, chunk: limit + 1}
	if from.after == -1 {
		err = w.start(q.Entry)
	} else {
		err = w.resume(q.Entry, events.EntryID(from.after), v.viewer)
	}
	if err != nil {
		return Page[Entry]{}, err
	}
	page := filling[version]{limit: limit}
	err = w.each(func(then, now version) bool {
		switch {
		case !then.guard().Lists(v.viewer):
		case q.At != 0 && now.guard().Opens(v.viewer):
			return page.add(then, int64(then.ID), int(then.Size))
		case q.At == 0 && now.guard().Lists(v.viewer):
			return page.add(now, int64(now.ID), int(now.Size))
		}
		return true
	})
	if err != nil {
		return Page[Entry]{}, err
	}
	items, err := v.t.show(page.items, v.viewer, v.render)
	return pageOf(v, &page, from.pin, items), err
}
