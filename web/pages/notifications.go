package pages

import (
	"fmt"
	"net/http"
	"strconv"

	"cadre/events"
	"cadre/internal/marks"
	"cadre/projections/activity"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type notificationsPage struct {
	Notices []notice
	Next    string
}

type notice struct {
	backend.Notice
	// About is nil for a notice that has no entry.
	About *citation
}

func (p *Pages) notifications(w http.ResponseWriter, r *http.Request) error {
	before, err := number[events.Seq](r.URL.Query(), "before")
	if err != nil {
		return err
	}
	var page notificationsPage
	var newest events.Seq
	if err := p.backend.Read(r.Context(), func(v *entries.View) (err error) {
		s := scene{view: v}
		if s.viewer, err = viewerOf(r, v); err != nil {
			return err
		}
		found, next, err := p.backend.Notices(r.Context(), v, before, citationsPerPage)
		if next != 0 {
			page.Next = fmt.Sprint("/notifications?before=", next)
		}
		for _, n := range found {
			shown := notice{Notice: n}
			if newest = max(newest, n.Seq); n.Entry != nil && err == nil {
				shown.About = new(citation)
				*shown.About, err = s.cite(*n.Entry)
			}
			page.Notices = append(page.Notices, shown)
		}
		return err
	}); err != nil {
		return err
	}
	if looking(r) {
		// A mark that is not stored only leaves them looking unread.
		_ = p.backend.Mark(r.Context(), func(m *marks.Marks) { m.Notices = max(m.Notices, newest) })
	}
	return p.render(w, r, http.StatusOK, "notifications", "Notifications", page)
}

// unreadCount is a number of notifications, as the masthead shows it.
type unreadCount int

func (n unreadCount) String() string {
	switch {
	case n == 0:
		return ""
	case n >= activity.MaxUnread:
		return strconv.Itoa(activity.MaxUnread-1) + "+"
	}
	return strconv.Itoa(int(n))
}

func (p *Pages) countUnread(r *http.Request, v *entries.View) (n unreadCount, err error) {
	if !signedIn(r) {
		return 0, nil
	}
	err = p.backend.Survey(r.Context(), v, func(a *activity.View) error {
		unread, err := a.UnreadNotices()
		n = unreadCount(unread)
		return err
	})
	return n, err
}
