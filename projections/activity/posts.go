package activity

import (
	"cmp"
	"slices"
	"time"

	"cadre/events"
)

// Post is an entry with the position at which it was made.
type Post struct {
	ID  events.EntryID
	Seq events.Seq
}

// Thread gives a thread's activity. It is the zero value unless the entry is a board's child that the viewer can read.
func (v *View) Thread(id events.EntryID) (Thread, error) {
	first, err := v.t.node(id)
	if err != nil || first.thread != id || !v.site.Lists(first.guard) {
		return Thread{}, err
	}
	return v.summarise(first, forever)
}

// Unread gives the oldest posts of a thread that the viewer has not read.
func (v *View) Unread(thread events.EntryID, limit int) ([]Post, error) {
	all, err := v.posts(thread, v.marks.Threads.Of(thread), `ORDER BY seq LIMIT ?`, limit)
	return all[:min(len(all), limit)], err
}

// Newest gives a thread's newest posts, the newest first.
func (v *View) Newest(thread events.EntryID, limit int) ([]Post, error) {
	all, err := v.posts(thread, 0, `ORDER BY seq DESC LIMIT ?`, limit)
	slices.Reverse(all)
	return all[:min(len(all), limit)], err
}

// posts takes up to limit from each readership, and gives them oldest first.
func (v *View) posts(thread events.EntryID, after events.Seq, order string, limit int) (all []Post, err error) {
	tallies, err := v.tallies(thread)
	var p Post
	for _, t := range tallies {
		if t.last > after {
			err = cmp.Or(err, v.t.Each(`SELECT entry, seq FROM filings WHERE thread = ? AND reader = ? AND readership = ? AND seq > ? `+order,
				[]any{thread, t.reader, t.readership, after, limit}, []any{&p.ID, &p.Seq}, func() bool {
					all = append(all, p)
					return true
				}))
		}
	}
	slices.SortFunc(all, func(a, b Post) int { return cmp.Compare(a.Seq, b.Seq) })
	return all, err
}

// By gives up to limit of a user's entries below an id, or with 0 the newest, and
// whether there are more. It leaves out messages.
func (v *View) By(user events.UserID, before events.EntryID, limit int) (ids []events.EntryID, more bool, err error) {
	var n node
	err = v.t.Each(`SELECT `+nodeColumns+` FROM nodes WHERE author = ? AND NOT mail AND id < ? ORDER BY id DESC`,
		[]any{user, cmp.Or(before, forever)}, n.fields(), func() bool {
			if v.site.Lists(n.guard) {
				ids = append(ids, n.id)
			}
			return len(ids) <= limit
		})
	return ids[:min(len(ids), limit)], len(ids) > limit, err
}

// Joined gives when a user registered.
func (v *View) Joined(user events.UserID) (time.Time, error) {
	var at int64
	_, err := v.t.Row(`SELECT at FROM users WHERE id = ?`, []any{user}, &at)
	return time.UnixMilli(at).UTC(), err
}
