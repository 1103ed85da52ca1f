package octavia

import (
	"context"
	"time"

	"cadre/internal/access"
)

// A Site is all that a run can reach. It serves one run, from one goroutine.
// Its reads show one consistent state, together with the run's own writes.
//
// as is the user whose ordinary rights apply, never with an override. To every
// read, a deleted entry is a missing one. Any error but a Refusal from Write
// ends the run, and is returned as it is.
type Site interface {
	// Entry gives an entry with the Rights that as has on it, even if they have
	// none: a run needs the body of code that it may use but not show. For a
	// missing entry it gives the zero Entry.
	Entry(ctx context.Context, as access.UserID, id EntryID) (Entry, error)
	// Function is Entry for the function with exactly that title.
	Function(ctx context.Context, as access.UserID, title string) (Entry, error)
	// List hands yield, in order, the matching entries that as can read, until it
	// returns false. yield does not call the Site.
	List(ctx context.Context, as access.UserID, query Query, yield func(Entry) bool) error
	// UserName gives the name to show for a user, or "" if there is no such user.
	UserName(ctx context.Context, user access.UserID) (string, error)
	// Write judges an ordinary command by as and applies it tentatively. For
	// Create it gives the new entry's id.
	Write(ctx context.Context, as access.UserID, write Write) (EntryID, error)
}

// EntryID identifies an entry; 0 is none.
type EntryID int64

// Kind is an entry's executable field.
type Kind int

// The five kinds of entry.
const (
	Plain Kind = iota
	RunAsOwner
	RunAsViewer
	Template
	Function
)

func (k Kind) script() bool { return k == RunAsOwner || k == RunAsViewer }

// An Entry is what the Site knows of one, unfiltered.
type Entry struct {
	ID, Parent, Template  EntryID
	Title, Subtitle, Body string
	Author, Creator       access.UserID
	Group                 access.GroupID
	Permissions           access.Permissions
	Executable            Kind
	Priority              int
	Created, Date         time.Time
	Version               uint64

	// Rights are those of the user as whom it was read.
	Rights access.Rights
	// AuthorSuspended matters only for RunAsOwner.
	AuthorSuspended bool
	// Editor last changed the body, and matters only for a Template or Function.
	// It must be 0 if that is unknown, if a script made the change, or if someone
	// else then made it code, since the text may then be another's.
	Editor access.UserID
}

// Listing is a kind of Query.
type Listing int

// The four listings.
const (
	// Children of Parent, by priority (highest first), then id.
	Children Listing = iota
	// Index is the children of Parent, by priority (highest first), then title, then id.
	Index
	// Locate gives the entries whose Field equals the value, highest id first.
	Locate
	// Search gives those whose Field (title, subtitle or body) contains Text,
	// ignoring case, highest id first. Text is never empty.
	Search
)

// A Query asks for a list of entries.
type Query struct {
	Listing Listing
	Parent  EntryID
	// Field is title, subtitle, body or permissions, with Text; or id, parent,
	// group, author, creator, template, executable or priority, with Number.
	Field  string
	Text   string
	Number int64
}

// Verb names an ordinary command.
type Verb string

// The commands that code may give.
const (
	Create Verb = "create"
	Edit   Verb = "edit"
	Append Verb = "append"
	Direct Verb = "direct"
	Delete Verb = "delete"
)

// A Write is one command.
type Write struct {
	Verb Verb
	// Script is the script or template that was activated, for the log.
	Script EntryID
	// Entry is the one to change, or for Create the parent.
	Entry EntryID
	// Title and Permissions are for Create. Empty Permissions mean the default.
	Title, Permissions string
	// Field is for Direct: title, subtitle or permissions, with Text; or parent,
	// group, template or priority, with Number.
	Field string
	// Text is otherwise the body, or what to append.
	Text   string
	Number int64
}

// A Refusal is the error by which Site.Write turns a command down. Its text
// must be fit for the user as whom the command was given.
type Refusal string

func (r Refusal) Error() string { return string(r) }
