package pages

import (
	"fmt"
	"net/http"
	"net/url"

	"cadre/events"
	"cadre/web/internal/backend"
)

// lens is how a page looks at entries. The zero value is now, with the viewer's own rights.
type lens struct {
	// At is a position in the past.
	At events.Seq
	// Reason is that of the override which this request has put on the log.
	Reason string
}

// lensOf gives the present, by the request's override if it has one.
func lensOf(r *http.Request) lens {
	if !backend.CallOf(r.Context()).Reader().Override {
		return lens{}
	}
	return lens{Reason: r.PostForm.Get("reason")}
}

// Frozen reports whether the page is neither live nor a place to write.
func (l lens) Frozen() bool { return l != lens{} }

// link leads to another page. On a page that is read by override it is a button,
// which posts the reason again.
type link struct {
	Label, URL, Rel string
	Posts           bool
}

// Link keeps the override, if there is one.
func (l lens) Link(label, address string) link { return l.Turn("", label, address) }

// Turn is Link for another page of a list.
func (l lens) Turn(rel, label, address string) link {
	return link{Label: label, URL: address, Rel: rel, Posts: l.Reason != ""}
}

// address gives an entry's page at the same position, starting after another entry unless that is 0.
func (l lens) address(id, after events.EntryID) string {
	query := url.Values{}
	if l.At != 0 {
		query.Set("at", fmt.Sprint(l.At))
	}
	if after != 0 {
		query.Set("after", fmt.Sprint(after))
	}
	if l.Frozen() {
		// Home's short address takes no override.
		return withQuery(entryPath(id, ""), query)
	}
	return withQuery(entryURL(id), query)
}
