package pages

import (
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// measure is something that a moderator does to an entry by override, through the form at /e/{id}/moderate/Name.
type measure struct {
	Name, Heading, Hint string
	// Field names the one value that it asks for, if any, and Label describes that.
	Field, Label string
	// Spreads, if set, offers to reach all that is under the entry, and spreading ticks that at first.
	Spreads   string
	spreading bool

	// done heads the report, and holds says that the entry is then held.
	done  string
	holds bool
	fits  func(entries.Entry, roles) bool
	// present gives the value that Field starts with.
	present func(entries.Entry) string
	command func(submission) (commands.Command, error)
}

func undeleted(e entries.Entry, _ roles) bool { return !e.Deleted }

func prioritise(priority int) func(submission) (commands.Command, error) {
	return func(form submission) (commands.Command, error) {
		return commands.Direct{Entry: form.entry, Priority: &priority}, nil
	}
}

var measures = []measure{{
	Name: "release", Heading: "Release the hold", Hint: "Its author can manage it again, and so undo a lock.",
	Spreads: "Release its replies too", done: "Released",
	fits: func(e entries.Entry, _ roles) bool { return e.Held && !e.Deleted },
	command: func(form submission) (commands.Command, error) {
		return commands.Direct{Entry: form.entry, Held: new(false), Recursive: form.Has("recursive")}, nil
	},
}, {
	Name: "pin", Heading: "Pin", Hint: "It goes to the top of its board or thread.",
	done: "Pinned", holds: true,
	fits:    func(e entries.Entry, _ roles) bool { return !e.Deleted && e.Parent != 0 && e.Priority <= 0 },
	command: prioritise(1),
}, {
	Name: "unpin", Heading: "Unpin", Hint: "It goes back to its place in the list.",
	done: "Unpinned", holds: true,
	fits:    func(e entries.Entry, _ roles) bool { return !e.Deleted && e.Priority > 0 },
	command: prioritise(0),
}, {
	Name: "lock", Heading: "Lock", Hint: "Nobody can reply or append. Who can read it stays the same.",
	Spreads: "Lock its replies too, so that nobody can answer those", spreading: true, done: "Locked", holds: true,
	fits:    func(e entries.Entry, _ roles) bool { return !e.Deleted && !isLocked(e) },
	command: lock,
}, {
	Name: "unlock", Heading: "Unlock", Hint: "Those who could reply before can again, and the hold is released.",
	Spreads: "Unlock its replies too", spreading: true, done: "Unlocked",
	fits:    func(e entries.Entry, _ roles) bool { return !e.Deleted && isLocked(e) },
	command: unlock,
}, {
	Name: "permissions", Heading: "Set permissions", Hint: "Say exactly who may do what.",
	Field: "permissions", Label: "Permission string",
	Spreads: "Carry the change to its replies too", done: "Permissions set", holds: true, fits: undeleted,
	present: func(e entries.Entry) string { return e.Permissions },
	command: func(form submission) (commands.Command, error) {
		return commands.Direct{Entry: form.entry, Permissions: new(form.Get("permissions")), Recursive: form.Has("recursive")}, nil
	},
}, {
	Name: "move", Heading: "Move", Hint: "Put it, with its replies, on another board or under another post. Its permissions stay the same.",
	Field: "parent", Label: "Or the number of a post, as in its address",
	done: "Moved", holds: true, fits: undeleted,
	command: func(form submission) (commands.Command, error) {
		form.Set("parent", strings.TrimSpace(form.Get("parent")))
		field := "parent"
		switch typed, chosen := form.Get("parent") != "", form.Get("board") != ""; {
		case typed == chosen:
			return nil, fault.New(fault.Invalid, "name the new parent: either choose a board, or type a number")
		case chosen:
			field = "board"
		}
		parent, err := number[events.EntryID](form.Values, field)
		return commands.Direct{Entry: form.entry, Parent: &parent}, err
	},
}, {
	Name: "edit", Heading: "Edit", Hint: "Replace its text. The earlier text stays in its history.",
	Field: "body", Label: "Text", done: "Edited",
	fits:    func(e entries.Entry, is roles) bool { return is.Admin && !e.Deleted },
	present: func(e entries.Entry) string { return e.Body },
	command: edit.command,
}, {
	Name: "delete", Heading: "Delete", Hint: "It leaves every list, and can be restored.",
	Spreads: "Delete its replies too, other people's included", done: "Deleted", holds: true, fits: undeleted,
	command: func(form submission) (commands.Command, error) {
		return commands.Delete{Entry: form.entry, Recursive: form.Has("recursive")}, nil
	},
}, {
	Name: "restore", Heading: "Restore", Hint: "It returns to its place.",
	Spreads: "Also restore the replies that were deleted with it", spreading: true, done: "Restored", holds: true,
	fits: func(e entries.Entry, _ roles) bool { return e.Deleted },
	command: func(form submission) (commands.Command, error) {
		return commands.Restore{Entry: form.entry, Recursive: form.Has("recursive")}, nil
	},
}}
