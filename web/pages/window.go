package pages

import (
	"errors"
	"net/http"
	"slices"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

const (
	// pageSize is how many entries a page lists.
	pageSize = 50
	// maxGrownPage is how many a page that has grown by live updates may list when it is fetched again.
	maxGrownPage = 200
)

// errPlaceLost says that the entry which a page starts at is no longer in the viewer's list.
var errPlaceLost = errors.New("the page's place in the list is lost")

// window is the part of a list that an address asks for. The zero value is the first page.
type window struct {
	// The page starts after one entry, or from one, or with neither at the top.
	after, from events.EntryID
	// A grown page goes on past pageSize, up to through if it meets that entry.
	// The script asks for one, so that nothing drops off a page that is being read.
	grown   bool
	through events.EntryID
	// A thread's page may be asked for by what it comes before, or with 0 as the last.
	backward bool
	before   events.EntryID
	// cursor places a page of a list that is ordered by activity.
	cursor string
}

// elsewhere says that the page asked for has this address.
type elsewhere string

func (e elsewhere) Error() string { return "the page is at " + string(e) }

func windowOf(r *http.Request) (w window, err error) {
	query := r.URL.Query()
	w.grown, w.backward, w.cursor = query.Has("through"), query.Has("before"), query.Get("cursor")
	for name, into := range map[string]*events.EntryID{"after": &w.after, "from": &w.from, "through": &w.through, "before": &w.before} {
		if *into, err = number[events.EntryID](query, name); err != nil {
			return w, err
		}
	}
	return w, nil
}

// list fills in the page's posts and its links to other pages.
func (page *entryPage) list(s scene, order entries.Order, w window) error {
	query := entries.Query{Entry: s.entry.ID, Order: order, At: s.lens.At, After: w.after, Paging: entries.Paging{Limit: pageSize}}
	if w.grown {
		query.Limit = maxGrownPage
	}
	if w.from != 0 {
		query.After = w.from
	}
	found, err := s.view.List(query)
	if query.After != 0 && fault.Is(err, fault.Invalid) {
		if s.lens.Frozen() {
			// A redirect would lose the override.
			return page.list(s, order, window{})
		}
		return errPlaceLost
	} else if err != nil {
		return err
	}
	items, more := found.Items, found.Next != ""
	if w.from != 0 {
		if first, err := s.view.Entry(w.from, s.lens.At); err == nil && !first.Deleted {
			items = slices.Insert(items, 0, first)
		} else if err != nil && !fault.Is(err, fault.NotFound) {
			return err
		}
	}
	if last := indexOf(items, w.through); last >= 0 {
		if keep := max(last+1, pageSize); keep < len(items) {
			items, more = items[:keep], true
		}
	}

	for _, e := range items {
		page.Posts = append(page.Posts, s.post(e))
	}
	if query.After != 0 {
		page.First = s.lens.address(s.entry.ID, 0)
	}
	if more {
		page.Next = s.lens.address(s.entry.ID, items[len(items)-1].ID)
	}
	return nil
}

// turnBack finds the page of a thread that ends before an entry, or with 0 the last page.
func (s scene) turnBack(before events.EntryID) error {
	after, err := s.view.Backward(s.entry.ID, before, pageSize)
	if fault.Is(err, fault.NotFound) {
		return errPlaceLost
	} else if err != nil {
		return err
	}
	return elsewhere(lens{}.address(s.entry.ID, after))
}

func indexOf(items []entries.Entry, id events.EntryID) int {
	return slices.IndexFunc(items, func(e entries.Entry) bool { return e.ID == id })
}
