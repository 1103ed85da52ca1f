// Package events is the site's history: the kinds of event, their hash-chained
// JSON envelope, and the JetStream stream that holds them. docs/events.md gives
// the format to programs in other languages.
package events

import (
	"fmt"
	"strings"
	"time"

	"cadre/internal/access"
)

// Seq is an event's number, which is its stream sequence. The first is 1.
type Seq int64

// EntryID identifies an entry; 0 is none.
type EntryID int64

// UserID identifies a user; 0 is the anonymous visitor, or nobody.
type UserID = access.UserID

// GroupID identifies a group; 0 is nobody.
type GroupID = access.GroupID

// Permissions is an entry's 20 flags. In JSON it is their 20 characters.
type Permissions = access.Permissions

// Kind says what happened, as "thing.action".
type Kind string

// The kinds of event.
const (
	SiteFounded    Kind = "site.founded"
	SiteRestored   Kind = "site.restored"
	UserRegistered Kind = "user.registered"
	UserErased     Kind = "user.erased"
	OverrideUsed   Kind = "override.used"
	GroupFounded   Kind = "group.founded"
	GroupJoined    Kind = "group.joined"
	GroupLeft      Kind = "group.left"
	EntryCreated   Kind = "entry.created"
	EntryCommented Kind = "entry.commented"
	EntryEdited    Kind = "entry.edited"
	EntryAppended  Kind = "entry.appended"
	EntryDirected  Kind = "entry.directed"
	EntryDeleted   Kind = "entry.deleted"
	EntryRestored  Kind = "entry.restored"
	EntryErased    Kind = "entry.erased"
)

// Event is one thing that happened. It holds its outcome, so applying it needs
// no rule. Everything but Hash and Text is covered by Hash; Text is covered
// through Digests, so that it can be erased.
type Event struct {
	Format int    `json:"v"`
	ID     string `json:"id"`
	Seq    Seq    `json:"seq"`
	Kind   Kind   `json:"kind"`
	Actor  UserID `json:"actor"`
	// At is when it happened and Recorded when it was logged. They differ for imports.
	At       time.Time `json:"at"`
	Recorded time.Time `json:"recorded"`
	// Command is the sequence of the first event of the same command, and Last
	// marks that command's final event.
	Command Seq  `json:"command"`
	Last    bool `json:"last"`
	Via     Via  `json:"via,omitzero"`
	// Key is a digest of the user and their idempotency key. The field Request goes with it.
	Key string `json:"key,omitempty"`
	// Entry, User and Group name what it happened to.
	Entry   EntryID          `json:"entry,omitempty"`
	User    UserID           `json:"user,omitempty"`
	Group   GroupID          `json:"group,omitempty"`
	Data    Data             `json:"data,omitzero"`
	Digests map[Field]string `json:"digests,omitempty"`
	Prev    string           `json:"prev"`

	Hash string         `json:"-"`
	Text map[Field]Text `json:"-"`

	// message is the event as it was read.
	message []byte
}

// Via says what an event came through, when it was not its actor's own request.
type Via struct {
	// System marks what the site did by itself.
	System bool `json:"system,omitempty"`
	// Override marks what an admin or moderator did past the permission string.
	// The command's first event has their reason.
	Override bool `json:"override,omitempty"`
	// Import is the permanent key of the imported source row.
	Import string `json:"import,omitempty"`
	// Script is the script or template whose code wrote it, and Viewer who
	// activated that. The event's Actor is the authority that the code ran with.
	Script EntryID `json:"script,omitempty"`
	Viewer UserID  `json:"viewer,omitempty"`
}

// Sender is who sent the request, and so may have chosen the event's text: its
// actor, unless a script acted for another viewer.
func (e *Event) Sender() UserID {
	if e.Via.Script != 0 {
		return e.Via.Viewer
	}
	return e.Actor
}

// Data is the facts that an event sets. What is absent stays as it was.
type Data struct {
	Parent      *EntryID     `json:"parent,omitempty"`
	Group       *GroupID     `json:"group,omitempty"`
	Author      *UserID      `json:"author,omitempty"`
	Template    *EntryID     `json:"template,omitempty"`
	Executable  *int         `json:"executable,omitempty"`
	Permissions *Permissions `json:"permissions,omitempty"`
	Priority    *int         `json:"priority,omitempty"`
	// Held says whether only an override can direct the entry afterwards.
	Held *bool `json:"held,omitempty"`
	// Size is the length of the whole body afterwards, in bytes.
	Size *int `json:"size,omitempty"`
	// Recursive is the intent to carry this event on to the entry's descendants.
	Recursive *Recursive `json:"recursive,omitempty"`
	// Inbox is a new user's inbox.
	Inbox EntryID `json:"inbox,omitempty"`
	// Login names a user's new password hash, which is kept outside the log.
	Login string `json:"login,omitempty"`
	// Read says what an override was used to read, such as "thread".
	Read string `json:"read,omitempty"`
	// Files lists the uploads that this event's body links to, or for an erasure those that it destroys.
	Files []string `json:"files,omitempty"`
	// Erased lists the text that this event erases.
	Erased []Erasure `json:"erased,omitempty"`

	Registration *Registration `json:"registration,omitempty"`
	Wall         *bool         `json:"wall,omitempty"`
	// Ticket is the digest of the secret in an invitation or a reset link, and Expires a new one's end.
	Ticket  string    `json:"ticket,omitempty"`
	Expires time.Time `json:"expires,omitzero"`
	// Kept is the handle of the one sign-in that outlasts a change of password.
	Kept  string `json:"kept,omitempty"`
	Sweep *Sweep `json:"sweep,omitempty"`
	// Reports marks a new entry as the box that holds the reports.
	Reports bool    `json:"reports,omitempty"`
	Report  *Report `json:"report,omitempty"`
}

// Recursive marks the first event of a recursive command.
type Recursive struct {
	// LeftAlone counts the descendants that the actor could read but not change.
	LeftAlone int `json:"left_alone"`
}

// Position is a place in one particular history. The zero Position is the start.
type Position struct {
	Seq  Seq
	Hash string
}

// Position gives the place just after e.
func (e *Event) Position() Position { return Position{e.Seq, e.Hash} }

// subject is where e is published, such as "cadre.entry.42.edited".
func (e *Event) subject() string {
	thing, action, _ := strings.Cut(string(e.Kind), ".")
	var id int64
	switch thing {
	case "entry", "override":
		id = int64(e.Entry)
	case "user":
		id = int64(e.User)
	case "group":
		id = int64(e.Group)
	}
	return fmt.Sprintf("%s.%s.%d.%s", subjectRoot, thing, id, action)
}
