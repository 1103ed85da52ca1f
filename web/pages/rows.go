package pages

import (
	"cadre/events"
	"cadre/projections/activity"
)

// row is a board or a thread in a list.
type row struct {
	post
	// Activity is nil on a page that shows the past, or is read by override.
	Activity *activity.Thread
	// Last is the thread's newest reply, and Board its board, where the viewer can read them.
	Last, Board *post
	// Threads counts a board's.
	Threads *int
}

// rows shows threads with their activity.
func (s scene) rows(threads []activity.Thread) (rows []row, err error) {
	var ids []events.EntryID
	for _, t := range threads {
		ids = append(ids, t.ID, t.Last, t.Board)
	}
	found, err := s.view.Chosen(ids)
	shown := func(id events.EntryID) *post {
		if e, ok := found[id]; ok {
			return new(s.post(e))
		}
		return nil
	}
	for _, t := range threads {
		first := shown(t.ID)
		if first == nil {
			continue
		}
		r := row{post: *first, Activity: &t}
		if t.Last != t.ID {
			r.Last = shown(t.Last)
		}
		if t.Board != s.entry.ID {
			r.Board = shown(t.Board)
		}
		rows = append(rows, r)
	}
	return rows, err
}

func plainRows(posts []post) []row {
	rows := make([]row, len(posts))
	for i, p := range posts {
		rows[i].post = p
	}
	return rows
}

// Replies says how many the viewer can read.
func (r row) Replies() string {
	if r.Activity.Replies == 1 {
		return "1 reply"
	}
	return thousands(int64(r.Activity.Replies)) + " replies"
}

// Size says how many threads the viewer can read.
func (r row) Size() string { return count(*r.Threads, "thread") }
