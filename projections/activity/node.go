package activity

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/sqlite"
)

const (
	forever = math.MaxInt64
	// home is the entry whose children are the boards, and whose grandchildren are the threads.
	home events.EntryID = 1
)

// tables reads and writes rows with no regard to who is asking.
type tables struct {
	*sqlite.Tx
	// touched collects the users whose notifications a write may have changed.
	touched map[events.UserID]bool
}

// node is a row of the table nodes.
type node struct {
	id, parent events.EntryID
	guard      access.Guard
	priority   int32
	place
	seq, edited, version events.Seq
}

// place is what an entry lies in, or is: a board and a thread of it, or an inbox.
type place struct {
	board, thread events.EntryID
	mail          bool
}

const nodeColumns = `id, parent, author, parent_author, grp, permissions, deleted, priority, board, thread, mail, nodes.seq, edited, version`

func (n *node) fields() []any {
	g := &n.guard
	return []any{
		(*int64)(&n.id), (*int64)(&n.parent), (*int64)(&g.Author), (*int64)(&g.ParentAuthor), (*int64)(&g.Group), (*uint32)(&g.Permissions), &g.Deleted,
		&n.priority, (*int64)(&n.board), (*int64)(&n.thread), &n.mail, (*int64)(&n.seq), (*int64)(&n.edited), (*int64)(&n.version),
	}
}

// node gives the zero node for an entry that does not exist.
func (t tables) node(id events.EntryID) (n node, err error) {
	_, err = t.Row(`SELECT `+nodeColumns+` FROM nodes WHERE id = ?`, []any{id}, n.fields()...)
	return n, err
}

func (t tables) children(id events.EntryID) (all []node, err error) {
	var n node
	err = t.Each(`SELECT `+nodeColumns+` FROM nodes WHERE parent = ?`, []any{id}, n.fields(), func() bool {
		all = append(all, n)
		return true
	})
	return all, err
}

func (t tables) put(n node) error {
	g := n.guard
	return t.Exec(`INSERT OR REPLACE INTO nodes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		int64(n.id), int64(n.parent), int64(g.Author), int64(g.ParentAuthor), int64(g.Group), int64(g.Permissions), g.Deleted,
		int64(n.priority), int64(n.board), int64(n.thread), n.mail, int64(n.seq), int64(n.edited), int64(n.version))
}

// under gives the node as a child of parent.
func (n node) under(parent node) node {
	n.guard.ParentAuthor, n.place = parent.guard.Author, parent.place
	switch {
	case n.id == home:
		n.place = place{}
	case parent.id == home:
		n.board = n.id
	case n.board != 0 && n.thread == 0:
		n.thread = n.id
	}
	return n
}

// filing is one place where a post is counted.
type filing struct {
	place
	reader     events.UserID
	readership string
}

func (n node) filings() (all []filing) {
	switch g := n.guard; {
	case n.thread == 0 || g.Deleted:
	case !g.Personal():
		g = g.Readership()
		return []filing{{n.place, 0, fmt.Sprint(uint32(g.Permissions), g.Group, g.Author, g.ParentAuthor)}}
	default:
		for i, user := range []events.UserID{g.Author, g.ParentAuthor} {
			if (i == 0 || user != g.Author) && g.Lists(access.Viewer{User: user}) {
				all = append(all, filing{place: n.place, reader: user})
			}
		}
	}
	return all
}

// reads reports whether the viewer can read what is filed under a readership. Their own filings have none.
func (v *View) reads(readership string) bool {
	verdict, known := v.readable[readership]
	if !known {
		var parts [4]int64
		for i, part := range strings.Fields(readership) {
			parts[i], _ = strconv.ParseInt(part, 10, 64)
		}
		verdict = readership == "" || v.site.Lists(access.Guard{
			Permissions: access.Permissions(parts[0]), Group: access.GroupID(parts[1]), Author: access.UserID(parts[2]), ParentAuthor: access.UserID(parts[3]),
		})
		v.readable[readership] = verdict
	}
	return verdict
}
