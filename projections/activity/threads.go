package activity

import (
	"cmp"
	"fmt"
	"slices"

	"cadre/events"
	"cadre/internal/fault"
)

const (
	// scanChunk is how many rows are read at once when a list passes over those that the viewer cannot read.
	scanChunk = 200
	// maxPinned is how many pinned threads a board shows first. Any more stand among the others.
	maxPinned = 100
	// maxBumped is how many of a list's counts may have changed since its first page.
	maxBumped = 2000
)

var errCursor = fault.New(fault.Invalid, "the cursor does not belong to this list, or is too old; start again from the first page")

// Thread is a thread's activity, as far as the viewer can read it.
type Thread struct {
	ID, Board events.EntryID
	Replies   int
	// Last is its newest post, which may be its first.
	Last events.EntryID
	// Unread says that it has a post which the viewer has not read, and New that they have read none.
	Unread, New bool

	// key is the position of its newest post when the list's first page was made.
	key events.Seq
}

type tally struct {
	reader     events.UserID
	readership string
	posts      int
	last       events.Seq
	lastEntry  events.EntryID
}

// tallies gives those of a thread that the viewer can read.
func (v *View) tallies(thread events.EntryID) (all []tally, err error) {
	var t tally
	err = v.t.Each(`SELECT reader, readership, posts, last, last_entry FROM tallies WHERE thread = ? AND reader IN (0, ?)`,
		[]any{thread, v.viewer}, []any{&t.reader, &t.readership, &t.posts, &t.last, &t.lastEntry}, func() bool {
			if v.reads(t.readership) {
				all = append(all, t)
			}
			return true
		})
	return all, err
}

func (v *View) summarise(first node, pin events.Seq) (Thread, error) {
	thread, newest := Thread{ID: first.id, Board: first.board, Replies: -1}, events.Seq(0)
	all, err := v.tallies(first.id)
	for _, t := range all {
		if thread.Replies += t.posts; t.last > newest {
			newest, thread.Last = t.last, t.lastEntry
		}
		if t.last > pin && err == nil {
			_, err = v.t.Row(`SELECT ifnull(max(seq), 0) FROM filings WHERE thread = ? AND reader = ? AND readership = ? AND seq <= ?`,
				[]any{first.id, t.reader, t.readership, pin}, &t.last)
		}
		thread.key = max(thread.key, t.last)
	}
	read := v.marks.Threads.Of(first.id)
	thread.Unread, thread.New = newest > read, first.seq > read
	return thread, err
}

// Threads lists the threads of a board, or with 0 of all boards, the most lately
// active first, and gives the next page's cursor. A board's first page begins with
// its pinned threads. Later pages keep the order of the first, so that paging
// reaches each thread once while others write.
func (v *View) Threads(board events.EntryID, limit int, cursor string) (page []Thread, next string, err error) {
	l := listing{View: v, board: board, pin: v.site.Seq, before: v.site.Seq + 1, seen: map[events.EntryID]bool{}}
	if cursor != "" {
		if _, err := fmt.Sscanf(cursor, "%d-%d", &l.pin, &l.before); err != nil || l.pin > v.site.Seq || l.before > l.pin {
			return nil, "", errCursor
		}
	}
	if l.pinned, err = v.pinned(board); err != nil {
		return nil, "", err
	} else if cursor == "" {
		page = l.pinned
	}
	// A thread that has moved up since is found by its newer posts, wherever it stood.
	if err := l.scan(forever, l.pin, func() bool { return len(l.seen) <= maxBumped }); err != nil {
		return nil, "", err
	} else if len(l.seen) > maxBumped {
		return nil, "", errCursor
	}
	if err := l.scan(l.before, 0, func() bool { return l.settled <= limit }); err != nil {
		return nil, "", err
	}
	slices.SortFunc(l.found, func(a, b Thread) int { return cmp.Compare(b.key, a.key) })
	if len(l.found) > limit {
		l.found, next = l.found[:limit], fmt.Sprintf("%d-%d", l.pin, l.found[limit-1].key)
	}
	return append(page, l.found...), next, nil
}

func (v *View) pinned(board events.EntryID) (all []Thread, err error) {
	var firsts []node
	var n node
	err = v.t.Each(`SELECT `+nodeColumns+` FROM nodes WHERE parent = ? AND priority > 0 ORDER BY priority DESC, id DESC`, []any{board}, n.fields(), func() bool {
		if n.thread == n.id && v.site.Lists(n.guard) {
			firsts = append(firsts, n)
		}
		return len(firsts) < maxPinned
	})
	for _, first := range firsts {
		thread, failed := v.summarise(first, forever)
		all, err = append(all, thread), cmp.Or(err, failed)
	}
	return all, err
}

// listing gathers the threads whose keys are below a position.
type listing struct {
	*View
	board       events.EntryID
	pin, before events.Seq
	seen        map[events.EntryID]bool
	found       []Thread
	// pinned are those that the first page begins with.
	pinned []Thread
	// settled counts those that were met at their own key. No thread that is yet to be met comes before them.
	settled int
}

const (
	selectTallies = `SELECT last, thread, readership FROM tallies WHERE last < ?1 AND last > ?2 AND `
	newestFirst   = ` ORDER BY 1 DESC LIMIT ?5`
	inBoard       = selectTallies + `board = ?4 AND reader = 0 UNION ALL ` + selectTallies + `board = ?4 AND reader = ?3 AND ?3 != 0` + newestFirst
	inAnyBoard    = selectTallies + `?4 = 0 AND reader = 0 UNION ALL ` + selectTallies + `reader = ?3 AND ?3 != 0` + newestFirst
)

// scan meets the threads that have a tally between two positions, newest first, for as long as more says.
func (l *listing) scan(below, above events.Seq, more func() bool) error {
	query := inBoard
	if l.board == 0 {
		query = inAnyBoard
	}
	type met struct {
		thread events.EntryID
		last   events.Seq
	}
	for rows := scanChunk; rows == scanChunk && more(); {
		var chunk []met
		var row met
		var readership string
		rows = 0
		if err := l.t.Each(query, []any{below, above, l.viewer, l.board, scanChunk}, []any{&row.last, &row.thread, &readership}, func() bool {
			if rows, below = rows+1, row.last; l.reads(readership) {
				chunk = append(chunk, row)
			}
			return true
		}); err != nil {
			return err
		}
		for i := 0; i < len(chunk) && more(); i++ {
			if err := l.meet(chunk[i].thread, chunk[i].last); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *listing) meet(id events.EntryID, at events.Seq) error {
	if l.seen[id] {
		return nil
	}
	first, err := l.t.node(id)
	if err != nil || !l.site.Lists(first.guard) || slices.ContainsFunc(l.pinned, func(t Thread) bool { return t.ID == id }) {
		return err
	}
	l.seen[id] = true
	thread, err := l.summarise(first, l.pin)
	if thread.key > 0 && thread.key < l.before {
		if l.found = append(l.found, thread); thread.key == at {
			l.settled++
		}
	}
	return err
}

// Count gives how many of a board's threads the viewer can read.
func (v *View) Count(board events.EntryID) (threads int, err error) {
	var readership string
	var n int
	err = v.t.Each(`SELECT readership, threads FROM totals WHERE board = ? AND reader IN (0, ?)`, []any{board, v.viewer}, []any{&readership, &n}, func() bool {
		if v.reads(readership) {
			threads += n
		}
		return true
	})
	return threads, err
}
