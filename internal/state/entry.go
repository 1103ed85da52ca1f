package state

import (
	"cadre/events"
	"cadre/internal/access"
)

// The values of Entry.Executable.
const (
	Plain = iota
	RunAsOwner
	RunAsViewer
	Template
	Function
)

// Entry is everything about an entry but its text.
type Entry struct {
	ID          events.EntryID
	Parent      events.EntryID
	Template    events.EntryID
	Group       access.GroupID
	Author      access.UserID
	Creator     access.UserID
	Permissions access.Permissions
	Executable  int32
	Priority    int32
	// Size is the body's length in bytes.
	Size int32
	// Created and Date are Unix milliseconds.
	Created int64
	Date    int64
	// Version is its latest event, and BodyVersion the latest that changed its body.
	Version     events.Seq
	BodyVersion events.Seq
	// Editor answers for the whole body: they wrote it, and all that was appended
	// since. It is 0 once anyone else, a script or an erasure has had a part in it.
	Editor access.UserID
	// DeletedBy is the command that deleted it, or 0.
	DeletedBy events.Seq
	// Held says that only an override can direct it. Singled says that an override
	// was aimed at the entry itself, so that releasing an ancestor does not release it.
	Held, Singled bool
}

// Apply gives the entry as it is after one of its events. The decision state
// and the read model both go through it.
func (e Entry) Apply(event *events.Event) Entry {
	e.Version, e.Date = event.Seq, event.At.UnixMilli()
	switch event.Kind {
	case events.EntryCreated, events.EntryCommented:
		e.ID, e.Creator, e.Created = event.Entry, event.Actor, e.Date
	case events.EntryDeleted:
		e.DeletedBy = event.Command
	case events.EntryRestored:
		e.DeletedBy = 0
	}
	data := &event.Data
	set(&e.Parent, data.Parent)
	set(&e.Template, data.Template)
	set(&e.Group, data.Group)
	set(&e.Author, data.Author)
	set(&e.Permissions, data.Permissions)
	if data.Held != nil {
		e.Held, e.Singled = *data.Held, *data.Held && event.Seq == event.Command
	}
	if data.Executable != nil {
		e.Executable = int32(*data.Executable)
	}
	if data.Priority != nil {
		e.Priority = int32(*data.Priority)
	}
	if data.Size != nil {
		e.Size, e.BodyVersion = int32(*data.Size), event.Seq
		shared := event.Kind == events.EntryAppended && e.Editor != event.Actor
		if e.Editor = event.Actor; shared || event.Via.Script != 0 || event.Kind == events.EntryErased {
			e.Editor = 0
		}
	}
	return e
}

// Deleted reports whether the entry is deleted.
func (e Entry) Deleted() bool { return e.DeletedBy != 0 }

// Guard gives what the permission rule needs, given who owns the entry's parent.
func (e Entry) Guard(parentAuthor access.UserID) access.Guard {
	return access.Guard{
		Permissions:  e.Permissions,
		Author:       e.Author,
		ParentAuthor: parentAuthor,
		Group:        e.Group,
		Deleted:      e.Deleted(),
		Missing:      e.ID == 0,
	}
}

// Written is the text that one of an entry's events brought, without the text itself.
type Written struct {
	Seq events.Seq
	// Fields is what the event set, and Erased which of those are erased.
	Fields, Erased []events.Field
	// Appended says that its body was added to the one before. BodySize is its own length.
	Appended bool
	BodySize int
	// Files is the entry's uploads that its body links to.
	Files []string
}

func set[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}
