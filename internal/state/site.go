// Package state is what events add up to, without their text: entries, users,
// groups and the keys of past requests. Commands are decided against it. It does
// no I/O of its own and is not safe for concurrent use.
package state

import (
	"crypto/sha256"
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/names"
)

// User is an account.
type User struct {
	Name   string
	Inbox  events.EntryID
	Groups []access.GroupID
	// Registered is the event that holds their names, and Login the key of their password hash.
	Registered events.Seq
	Login      string
	Erased     bool
	// Suspended says that they can neither sign in nor write.
	Suspended bool
	// Sweeps are the commands that deleted their entries during their latest suspension.
	Sweeps []events.Seq
}

// Group is a named set of users.
type Group struct {
	Name    string
	Founder access.UserID
	Size    int
}

// Job is a recursive or sweeping command whose last event is not on the log yet. No other
// command is decided until it is.
type Job struct {
	Command  events.Seq
	Kind     events.Kind
	Actor    access.UserID
	Override bool
	// Before is the root as it was when the command was decided.
	Before Entry
	// User is set in place of Before if the job is about a user's entries.
	User access.UserID
	// Done is the last entry that was changed. They go in order of id.
	Done events.EntryID
}

// facts is the part of a Site that a snapshot holds. The rest derives from it.
type facts struct {
	Seq     events.Seq
	Entries []Entry // by id; the first is the zero Entry
	Users   []User  // by id; the first is the anonymous visitor
	Groups  []Group // by id; the first is nobody
	Job     *Job
	// Imports holds what each imported row became.
	Imports map[digest]Import
	// Receipts holds the requests that had an idempotency key, oldest first.
	Receipts []*Receipt
	Settings Settings
	// Tickets holds invitations and reset links, by the digests of their secrets.
	Tickets map[string]Ticket
	// Reports is the box that holds the reports, or 0 until the first.
	Reports events.EntryID
	// Functions holds the titles of the functions that have one, deleted or not.
	Functions map[events.EntryID]FunctionTitle
	// LastGeneral is the last event that was about no entry.
	LastGeneral events.Seq
}

// Site is the state of a whole site.
type Site struct {
	facts
	children   map[events.EntryID][]events.EntryID
	userNames  map[string]bool
	groupNames map[string]bool
	receipts   map[string]*Receipt

	// undo reverses, last first, all that was applied since Begin.
	undo      []func()
	tentative bool
}

// New gives the state before the first event.
func New() *Site {
	return index(facts{Entries: make([]Entry, 1), Users: make([]User, 1), Groups: make([]Group, 1), Settings: FirstSettings})
}

func index(f facts) *Site {
	s := &Site{
		facts:      f,
		children:   map[events.EntryID][]events.EntryID{},
		userNames:  map[string]bool{},
		groupNames: map[string]bool{},
		receipts:   map[string]*Receipt{},
	}
	if s.Imports == nil {
		s.Imports = map[digest]Import{}
	}
	if s.Functions == nil {
		s.Functions = map[events.EntryID]FunctionTitle{}
	}
	if s.Tickets == nil {
		s.Tickets = map[string]Ticket{}
	}
	for _, e := range s.Entries {
		s.link(e.Parent, e.ID)
	}
	for _, u := range s.Users {
		s.claim(s.userNames, u.Name)
	}
	for _, g := range s.Groups {
		s.claim(s.groupNames, g.Name)
	}
	for _, r := range s.Receipts {
		s.receipts[r.Key] = r
	}
	return s
}

// Entry finds an entry.
func (s *Site) Entry(id events.EntryID) (Entry, bool) {
	if id <= 0 || id >= s.NextEntry() {
		return Entry{}, false
	}
	return s.Entries[id], true
}

// Guard gives what the permission rule needs to judge e.
func (s *Site) Guard(e Entry) access.Guard { return e.Guard(s.Entries[e.Parent].Author) }

// Children gives the ids of an entry's children, deleted ones too, in no order.
func (s *Site) Children(id events.EntryID) []events.EntryID { return s.children[id] }

// Descendants gives the ids of all under an entry, level by level, and how many levels they fill.
func (s *Site) Descendants(id events.EntryID) (ids []events.EntryID, levels int) {
	ids = slices.Clone(s.children[id])
	for next := 0; next < len(ids); levels++ {
		for end := len(ids); next < end; next++ {
			ids = append(ids, s.children[ids[next]]...)
		}
	}
	return ids, levels
}

// Depth counts an entry and its ancestors.
func (s *Site) Depth(id events.EntryID) (depth int) {
	for ; id != 0; id = s.Entries[id].Parent {
		depth++
	}
	return depth
}

// Within reports whether id is root or lies under it.
func (s *Site) Within(id, root events.EntryID) bool {
	for id != 0 && id != root {
		id = s.Entries[id].Parent
	}
	return id != 0
}

// Viewer gives a user with their groups.
func (s *Site) Viewer(id access.UserID) access.Viewer {
	return access.Viewer{User: id, Groups: s.Users[id].Groups}
}

// HasUser reports whether id is a user or the anonymous visitor.
func (s *Site) HasUser(id access.UserID) bool { return id >= 0 && id < s.NextUser() }

// HasGroup reports whether id is a group.
func (s *Site) HasGroup(id access.GroupID) bool { return id > 0 && id < s.NextGroup() }

// NextEntry is the id that the next entry gets.
func (s *Site) NextEntry() events.EntryID { return events.EntryID(len(s.Entries)) }

// NextUser is the id that the next user gets.
func (s *Site) NextUser() access.UserID { return access.UserID(len(s.Users)) }

// NextGroup is the id that the next group gets.
func (s *Site) NextGroup() access.GroupID { return access.GroupID(len(s.Groups)) }

// UserNameTaken reports whether a user has this name, or one that looks like it.
func (s *Site) UserNameTaken(name string) bool { return taken(s.userNames, name) }

// GroupNameTaken reports whether a group has this name, or one that looks like it.
func (s *Site) GroupNameTaken(name string) bool { return taken(s.groupNames, name) }

func taken(set map[string]bool, name string) bool {
	shapes := names.Shapes(name)
	return set[shapes[0]] || set[shapes[1]]
}

// Import is the user or the entry that a source row went into.
type Import struct {
	User  access.UserID
	Entry events.EntryID
}

// Imported finds what became of a source row.
func (s *Site) Imported(source string) (Import, bool) {
	found, ok := s.Imports[digestOf(source)]
	return found, ok
}

// digest stands for a string in a map that may grow large.
type digest [16]byte

func digestOf(text string) digest {
	sum := sha256.Sum256([]byte(text))
	return digest(sum[:])
}
