package activity

import (
	"cmp"
	"time"

	"cadre/events"
)

// MaxUnread is where the counting of unread notifications stops.
const MaxUnread = 100

// Notice is a notification. It is judged when it is shown, so one about an entry that the viewer cannot read now is not given.
type Notice struct {
	Seq  events.Seq
	Kind Kind
	// Entry and its Version are 0 for a Reset, and At is set only for that.
	Entry   events.EntryID
	Version events.Seq
	At      time.Time
	// Unread is false once the viewer has seen either the notice or the entry in its place.
	Unread bool
}

// Notices gives up to limit of the viewer's notifications before a position, or
// with 0 the newest, and whether there are more.
func (v *View) Notices(before events.Seq, limit int) (all []Notice, more bool, err error) {
	err = v.notices(cmp.Or(before, forever), 0, func(n Notice) bool {
		all = append(all, n)
		return len(all) <= limit
	})
	return all[:min(len(all), limit)], len(all) > limit, err
}

// UnreadNotices counts the viewer's unread notifications, up to MaxUnread.
func (v *View) UnreadNotices() (count int, err error) {
	err = v.notices(forever, v.marks.Notices, func(n Notice) bool {
		if n.Unread {
			count++
		}
		return count < MaxUnread
	})
	return count, err
}

func (v *View) notices(before, after events.Seq, visit func(Notice) bool) error {
	var n node
	var notice Notice
	var at int64
	// A notice that has no entry is joined to Home, whose row goes unused.
	return v.t.Each(`SELECT `+nodeColumns+`, x.seq, entry, kind, at FROM notices x CROSS JOIN nodes ON id = max(entry, 1)
		WHERE user = ? AND x.seq < ? AND x.seq > ? ORDER BY x.seq DESC`,
		[]any{v.viewer, before, after}, append(n.fields(), &notice.Seq, &notice.Entry, &notice.Kind, &at), func() bool {
			shown, read := notice, v.marks.Notices
			switch {
			case notice.Entry == 0:
				shown.At = time.UnixMilli(at).UTC()
			case !v.site.Lists(n.guard):
				return true
			case notice.Kind == Message:
				shown.Version, read = n.version, max(read, v.marks.Conversations.Of(n.guard.Author))
			case n.thread == 0:
				shown.Version = n.version
			default:
				shown.Version, read = n.version, max(read, v.marks.Threads.Of(n.thread))
			}
			shown.Unread = notice.Seq > read
			return visit(shown)
		})
}
