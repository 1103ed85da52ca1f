package backend

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/audit"
	"cadre/projections/entries"
)

// timeLayouts are the ways to write a time. One with no zone is in UTC.
var timeLayouts = []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly}

// ParseAuditQuery reads entry, subtree, actor, kind, from, to, text, overrides, limit and cursor. An empty one is absent.
func ParseAuditQuery(query url.Values) (f audit.Filter, p entries.Paging, err error) {
	refuse := func(name, want string) { err = cmp.Or(err, fault.New(fault.Invalid, "%q must be %s", name, want)) }
	number := func(name string) int64 {
		n, parseErr := strconv.ParseUint(cmp.Or(strings.TrimSpace(query.Get(name)), "0"), 10, 63)
		if parseErr != nil {
			refuse(name, "a number")
		}
		return int64(n)
	}
	moment := func(name string) time.Time {
		// The + of a zone that was not escaped arrives as a space.
		typed := strings.ReplaceAll(strings.TrimSpace(query.Get(name)), " ", "+")
		for _, layout := range timeLayouts {
			if t, err := time.Parse(layout, typed); err == nil {
				return t
			}
		}
		if typed != "" {
			refuse(name, "a time such as 2016-01-31T12:00:00Z, or a date such as 2016-01-31")
		}
		return time.Time{}
	}

	f = audit.Filter{
		Entry: events.EntryID(number("entry")), Subtree: events.EntryID(number("subtree")), Kind: events.Kind(query.Get("kind")),
		From: moment("from"), To: moment("to"), Text: query.Get("text"),
	}
	if query.Get("actor") != "" {
		f.Actor = new(events.UserID(number("actor")))
	}
	var parseErr error
	if f.Overrides, parseErr = strconv.ParseBool(cmp.Or(query.Get("overrides"), "false")); parseErr != nil {
		refuse("overrides", "true or false")
	}
	p = entries.Paging{Limit: int(number("limit")), Cursor: query.Get("cursor")}
	return f, p, err
}
