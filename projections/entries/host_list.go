package entries

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/octavia"
)

// The limits of all of one run's locate and search together. They count ids, which are
// no secret, and text that the run may read, so passing one tells nothing of hidden entries.
const (
	maxScanned       = 1_000_000 // ids
	searchWeight     = 10        // a search counts each id this many times
	maxSearchedBytes = 64 << 20
	// scanSpan is how many ids one query covers.
	scanSpan = 1000
)

var (
	errScanned  = &octavia.Error{Message: "the run passed its limit of entries looked through by locate and search", Hint: "give a count, or list children instead"}
	errSearched = &octavia.Error{Message: fmt.Sprintf("the run passed its limit of %d MiB of text searched", maxSearchedBytes>>20)}
)

// A property is a field that code can look for: its column, and its value as SQLite has it.
type property struct {
	column string
	of     func(whole) any
}

var properties = map[string]property{
	"title":       {"title", func(e whole) any { return e.title }},
	"subtitle":    {"subtitle", func(e whole) any { return e.subtitle }},
	"body":        {"body", func(e whole) any { return e.body }},
	"permissions": {"permissions", func(e whole) any { return int64(e.Permissions) }},
	"id":          {"id", func(e whole) any { return int64(e.ID) }},
	"parent":      {"parent", func(e whole) any { return int64(e.Parent) }},
	"group":       {"grp", func(e whole) any { return int64(e.Group) }},
	"author":      {"author", func(e whole) any { return int64(e.Author) }},
	"creator":     {"creator", func(e whole) any { return int64(e.Creator) }},
	"template":    {"template", func(e whole) any { return int64(e.Template) }},
	"executable":  {"executable", func(e whole) any { return int64(e.Executable) }},
	"priority":    {"priority", func(e whole) any { return int64(e.Priority) }},
}

// A listing is a query as one user makes it.
type listing struct {
	*host
	octavia.Query
	viewer access.Viewer
	// sought is what a field must equal, or in lower case contain.
	sought any
}

// List merges the run's own writes into what the snapshot has.
func (h *host) List(ctx context.Context, as access.UserID, q octavia.Query, yield func(octavia.Entry) bool) error {
	viewer, err := h.viewer(as)
	if err != nil {
		return err
	}
	l := listing{h, q, viewer, soughtBy(q)}
	var own []whole
	for _, e := range h.written {
		if e.guard().Lists(viewer) && l.matches(e) {
			own = append(own, e)
		}
	}
	slices.SortFunc(own, l.compare)
	wanted := true
	give := func(e whole) {
		var found octavia.Entry
		found, err = h.Entry(ctx, as, octavia.EntryID(e.ID))
		wanted = err == nil && yield(found)
	}
	failure := l.stored(ctx, func(e whole) bool {
		if _, changed := h.written[e.ID]; changed || !e.guard().Lists(viewer) {
			return true
		}
		for ; wanted && len(own) > 0 && l.compare(own[0], e) < 0; own = own[1:] {
			give(own[0])
		}
		if wanted {
			give(e)
		}
		return wanted
	})
	for ; wanted && failure == nil && len(own) > 0; own = own[1:] {
		give(own[0])
	}
	return cmp.Or(failure, err)
}

func soughtBy(q octavia.Query) any {
	switch {
	case q.Listing == octavia.Search:
		return strings.ToLower(q.Text)
	case q.Field == "permissions":
		if p, err := access.Parse(q.Text); err == nil {
			return int64(p)
		}
		return int64(-1)
	case slices.Contains(textFields, events.Field(q.Field)):
		return q.Text
	}
	return q.Number
}

func (l listing) matches(e whole) bool {
	switch l.Listing {
	case octavia.Locate:
		return properties[l.Field].of(e) == l.sought
	case octavia.Search:
		return l.contains(fmt.Sprint(properties[l.Field].of(e)))
	}
	return e.Parent == events.EntryID(l.Parent)
}

func (l listing) contains(text string) bool {
	part, _ := l.sought.(string)
	return strings.Contains(strings.ToLower(text), part)
}

func (l listing) compare(a, b whole) int {
	switch l.Listing {
	case octavia.Children:
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.ID, b.ID))
	case octavia.Index:
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), bytes.Compare(titleKey(a.title), titleKey(b.title)), cmp.Compare(a.ID, b.ID))
	}
	return cmp.Compare(b.ID, a.ID)
}

// stored visits the snapshot's matching entries in order, each with enough of its text to compare it.
func (l listing) stored(ctx context.Context, visit func(whole) bool) (err error) {
	switch {
	case l.Listing == octavia.Locate && l.Field == "parent" && l.Number != 0:
		return l.newest(events.EntryID(l.Number), visit)
	case l.Listing == octavia.Locate || l.Listing == octavia.Search:
		l.reads.Any = true
		return l.scan(ctx, visit)
	case l.Parent == 0:
		l.reads.Any = true
		found, err := l.readable(ctx, selectTitled+`WHERE parent = 0`)
		slices.SortFunc(found, l.compare)
		slices.Values(found)(visit)
		return err
	}
	parent := events.EntryID(l.Parent)
	l.reads.Entries[parent], l.reads.Lists[parent] = true, true
	w := &walker{t: l.t, order: Children, pin: l.reads.At, chunk: scanChunk}
	if l.Listing == octavia.Index {
		w.order = Index
	}
	if err := w.start(parent); err != nil || w.stack[0].now.ID == 0 {
		return err
	}
	failure := w.each(func(_, now version) bool {
		e := whole{version: now}
		if l.Listing == octavia.Index && len(l.written) > 0 {
			e.title, err = l.t.titleAt(now.ID, forever)
		}
		return err == nil && visit(e)
	})
	return cmp.Or(failure, err)
}

// newest goes through an entry's children, highest id first.
func (l listing) newest(parent events.EntryID, visit func(whole) bool) error {
	l.reads.Entries[parent], l.reads.Lists[parent] = true, true
	for below := events.EntryID(forever); ; {
		var found []whole
		var e whole
		err := l.t.Each(selectTitled+`WHERE id IN (SELECT entry FROM places WHERE parent = ? AND until = ? AND entry < ? ORDER BY entry DESC LIMIT ?) ORDER BY id DESC`,
			[]any{parent, int64(forever), below, scanSpan}, e.titledFields(), func() bool {
				found, below = append(found, e), e.ID
				return true
			})
		if err != nil || slices.ContainsFunc(found, func(e whole) bool { return !visit(e) }) || len(found) < scanSpan {
			return err
		}
	}
}

// scan goes through the entries from the newest: by an index where the field has one, and else a span of ids at a time.
func (l listing) scan(ctx context.Context, visit func(whole) bool) error {
	var top int64
	if _, err := l.t.Row(`SELECT ifnull(max(id), 0) FROM entries`, nil, &top); err != nil {
		return err
	}
	const within = ` AND id > ?2 AND id <= ?3 ORDER BY id DESC`
	column := properties[l.Field].column
	query, weight := selectTitled+`WHERE `+column+` = ?1`+within, 1
	switch {
	case l.Listing == octavia.Search:
		query, weight = selectGuarded+`, `+column+` FROM entries WHERE ?1 IS NOT NULL`+within, searchWeight
	case l.Field == "id" || l.Field == "author":
		weight = 0
	}
	for ; top > 0; top -= scanSpan {
		if l.scanned += weight * int(min(top, scanSpan)); l.scanned > maxScanned {
			return errScanned
		}
		found, err := l.readable(ctx, query, l.sought, top-scanSpan, top)
		if err != nil || slices.ContainsFunc(found, func(e whole) bool { return !visit(e) }) {
			return err
		}
	}
	return nil
}

// readable gives the rows of a query that the user can read. For a search, the
// last column is the text to look in, and it gives those that match.
func (l listing) readable(ctx context.Context, query string, args ...any) (found []whole, err error) {
	var e whole
	failure := l.t.Each(query, args, e.titledFields(), func() bool {
		switch {
		case !e.guard().Lists(l.viewer):
		case l.Listing != octavia.Search:
			found = append(found, e)
		case l.searched+len(e.title) > maxSearchedBytes:
			err = errSearched
		default:
			if l.searched += len(e.title); l.contains(e.title) {
				found = append(found, whole{version: e.version})
			}
		}
		err = cmp.Or(err, ctx.Err())
		return err == nil
	})
	return found, cmp.Or(failure, err)
}
