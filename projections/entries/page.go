package entries

import (
	"cmp"
	"strconv"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
)

const (
	defaultLimit = 50
	maxLimit     = 200
	// maxPageText ends a page early once its bodies reach this many bytes, which bounds the time to render it.
	maxPageText = 1 << 20
)

// Paging asks for one page of a list. The zero value is the first page, of the default length.
type Paging struct {
	Limit  int
	Cursor string
}

// Length gives the most items that the page may have.
func (p Paging) Length() (int, error) {
	if p.Limit < 0 || p.Limit > maxLimit {
		return 0, fault.New(fault.Invalid, "a page may have from 1 to %d items, not %d", maxLimit, p.Limit)
	}
	return cmp.Or(p.Limit, defaultLimit), nil
}

// Page is part of a list.
type Page[T any] struct {
	Items []T        `json:"items" nullable:"false"`
	Next  string     `json:"next" doc:"The following page's cursor; empty on the last page"`
	Seq   events.Seq `json:"seq" doc:"The log position that the list reflects"`
	Epoch string     `json:"epoch" doc:"Changes when the site is restored from a backup"`
}

// cursor names the last item given, and the position of the list's first page.
type cursor struct {
	pin   events.Seq
	after int64
}

func (c cursor) String() string {
	return strconv.FormatInt(int64(c.pin), 10) + "-" + strconv.FormatInt(c.after, 10)
}

var errCursor = fault.New(fault.Invalid, "the cursor does not belong to this list; start again from the first page")

// begin checks a request for a page. A first page has a cursor whose after is -1.
func (v *View) begin(p Paging) (limit int, from cursor, err error) {
	if limit, err = p.Length(); err != nil {
		return 0, from, err
	}
	if p.Cursor == "" {
		return limit, cursor{v.Seq, -1}, nil
	}
	first, second, _ := strings.Cut(p.Cursor, "-")
	pin, pinErr := strconv.ParseInt(first, 10, 64)
	after, afterErr := strconv.ParseInt(second, 10, 64)
	if pinErr != nil || afterErr != nil || pin <= 0 || events.Seq(pin) > v.Seq || after < 0 {
		return 0, from, errCursor
	}
	return limit, cursor{events.Seq(pin), after}, nil
}

// filling collects a page. It learns that there is a next page only by being
// offered a further item, so that a cursor never hints at hidden ones.
type filling[T any] struct {
	limit, text int
	items       []T
	last        int64
	more        bool
}

// add reports whether the page wants another item.
func (f *filling[T]) add(item T, key int64, textSize int) bool {
	if f.more = len(f.items) == f.limit || f.text >= maxPageText; !f.more {
		f.items, f.last, f.text = append(f.items, item), key, f.text+textSize
	}
	return !f.more
}

func pageOf[T, U any](v *View, f *filling[T], pin events.Seq, items []U) Page[U] {
	page := Page[U]{Items: items, Seq: pin, Epoch: v.Epoch}
	if items == nil {
		page.Items = []U{}
	}
	if f.more {
		page.Next = cursor{pin, f.last}.String()
	}
	return page
}
