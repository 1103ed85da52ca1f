package entries

import (
	"math"
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/state"
)

// walker goes through what was under an entry at one position, readable or not,
// reading a chunk of siblings at a time.
type walker struct {
	t     tables
	order Order
	pin   events.Seq
	chunk int
	stack []*level
}

// level is a walk through one entry's children.
type level struct {
	// The parent at the pinned position, and now.
	then, now state.Entry
	after     place
	waiting   []sibling
	exhausted bool
}

// place is where a child sorts among its siblings.
type place struct {
	rank     int64
	titleKey []byte
	entry    events.EntryID
}

type sibling struct {
	now         state.Entry
	hasChildren bool
}

var beforeAll = place{rank: math.MinInt64, titleKey: []byte{0}}

func (w *walker) start(root events.EntryID) error {
	l, err := w.level(root, beforeAll)
	w.stack = []*level{l}
	return err
}

// resume goes on after an entry that an earlier page gave to this viewer.
func (w *walker) resume(root, last events.EntryID, viewer access.Viewer) error {
	anchor, err := w.t.versionAt(last, w.pin)
	if err != nil {
		return err
	}
	earlier, err := w.t.viewerAt(viewer.User, w.pin)
	if err != nil {
		return err
	}
	// A made-up cursor must not reveal where a hidden entry stands.
	if !anchor.guard().Rights(viewer).Has(access.Read) && !anchor.guard().Rights(earlier).Has(access.Read) {
		return errCursor
	}
	if w.order == Thread {
		if err := w.start(last); err != nil {
			return err
		}
	}
	for child := anchor.Entry; ; {
		if child.Parent == 0 || w.order != Thread && child.Parent != root {
			return errCursor
		}
		after := place{rank: rank(child), entry: child.ID}
		if w.order == Index {
			title, err := w.t.titleAt(child.ID, w.pin)
			if err != nil {
				return err
			}
			after.titleKey = titleKey(title)
		}
		l, err := w.level(child.Parent, after)
		if err != nil {
			return err
		}
		if w.stack, child = append(w.stack, l), l.then; child.ID == root {
			slices.Reverse(w.stack)
			return nil
		}
	}
}

func (w *walker) level(parent events.EntryID, after place) (*level, error) {
	now, err := w.t.entryAt(parent, forever)
	if err != nil {
		return nil, err
	}
	then, err := w.pinned(now)
	return &level{then: then, now: now, after: after}, err
}

// pinned gives an entry as it was at the pinned position.
func (w *walker) pinned(now state.Entry) (state.Entry, error) {
	if now.Version <= w.pin {
		return now, nil
	}
	return w.t.entryAt(now.ID, w.pin)
}

// each visits entries, as they were at the pinned position and as they are now, until visit returns false.
func (w *walker) each(visit func(then, now version) bool) (err error) {
	for len(w.stack) > 0 {
		l := w.stack[len(w.stack)-1]
		if len(l.waiting) == 0 {
			if l.exhausted {
				w.stack = w.stack[:len(w.stack)-1]
			} else if err := w.refill(l); err != nil {
				return err
			}
			continue
		}
		next := l.waiting[0]
		l.waiting = l.waiting[1:]

		then, now := version{parentAuthor: l.then.Author}, version{next.now, l.now.Author}
		if then.Entry, err = w.pinned(next.now); err != nil {
			return err
		}
		if now.Parent != l.now.ID {
			if now.parentAuthor, err = w.t.authorAt(now.Parent, forever); err != nil {
				return err
			}
		}
		if !visit(then, now) {
			return nil
		}
		if w.order == Thread && next.hasChildren {
			w.stack = append(w.stack, &level{then: then.Entry, now: now.Entry, after: beforeAll})
		}
	}
	return nil
}

const (
	selectSiblings = `SELECT id, version, e.parent, template, grp, author, creator, permissions, executable, priority,
			size, created, date, body_version, deleted_by, held, editor,
			EXISTS (SELECT 1 FROM places below WHERE below.parent = id), p.rank, p.title_key
		FROM places p CROSS JOIN entries e ON id = p.entry
		WHERE p.parent = ?1 AND since <= ?2 AND until > ?2 AND `
	byID     = selectSiblings + `(rank, entry) > (?4, ?5) ORDER BY rank, entry LIMIT ?3`
	byTitle  = selectSiblings + `(rank, title_key, entry) > (?4, ?6, ?5) ORDER BY rank, title_key, entry LIMIT ?3`
	byNewest = selectSiblings + `rank = ?4 AND entry < ?5 ORDER BY entry DESC LIMIT ?3`
)

func (w *walker) refill(l *level) error {
	query, args := byID, []any{l.then.ID, w.pin, w.chunk, l.after.rank, l.after.entry}
	switch w.order {
	case Index:
		query, args = byTitle, append(args, l.after.titleKey)
	case Newest:
		query = byNewest
	}
	var row sibling
	err := w.t.Each(query, args, append(fields(&row.now), &row.hasChildren, &l.after.rank, &l.after.titleKey), func() bool {
		l.waiting, l.after.entry = append(l.waiting, row), row.now.ID
		return true
	})
	if l.exhausted = len(l.waiting) < w.chunk; err != nil || !l.exhausted || w.order != Newest {
		return err
	}
	// No index runs up the ranks and down the ids, so Newest takes one rank at a time.
	more, err := w.t.Row(`SELECT rank FROM places WHERE parent = ? AND rank > ? ORDER BY rank LIMIT 1`,
		[]any{l.then.ID, l.after.rank}, &l.after.rank)
	l.exhausted, l.after.entry = !more, math.MaxInt64
	return err
}
