package pages

import (
	"fmt"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// measure is something that a moderator does to an entry by override, through the form at /e/{id}/moderate/Name.
type measure struct {
	Name, Heading, Hint string
	// Field names the one value that it asks for, if any, and Label describes that.
	Field, Label string
	// Spreads says that it can reach all that is under the entry.
	Spreads bool

	// done heads the report, and holds says that the entry is then held.
	done  string
	holds bool
	fits  func(entries.Entry, roles) bool
	// present gives the value that Field starts with.
	present func(entries.Entry) string
	command func(submission) (commands.Command, error)
}

// adding is the rights to add to an entry or under it, in every register.
var adding = func() access.Permissions {
	const both = access.Comment | access.Append
	return access.Compose(both, both, both, both)
}()

func undeleted(e entries.Entry, _ roles) bool { return !e.Deleted }

var measures = []measure{{
	Name: "release", Heading: "Release the hold", Hint: "Its author can manage it again, and so undo a lock.",
	Spreads: true, done: "Released",
	fits: func(e entries.Entry, _ roles) bool { return e.Held && !e.Deleted },
	command: func(form submission) (commands.Command, error) {
		return commands.Direct{Entry: form.entry, Held: new(false), Recursive: form.Has("recursive")}, nil
	},
}, {
	Name: "lock", Heading: "Lock", Hint: "Nobody can reply or append. Who can read it stays the same.",
	Spreads: true, done: "Locked", holds: true, fits: undeleted,
	command: func(form submission) (commands.Command, error) {
		direct := commands.Direct{Entry: form.entry, Recursive: form.Has("recursive")}
		// The string is read now, since the one that the form was given under may have let more people read.
		err := form.open(func(s scene) error {
			permissions, err := access.Parse(s.entry.Permissions)
			direct.Permissions = new((permissions &^ adding).String())
			return err
		})
		return direct, err
	},
}, {
	Name: "permissions", Heading: "Set permissions", Hint: "Say who may do what. Putting c back unlocks it.",
	Field: "permissions", Label: "Permission string",
	Spreads: true, done: "Permissions set", holds: true, fits: undeleted,
	present: func(e entries.Entry) string { return e.Permissions },
	command: func(form submission) (commands.Command, error) {
		return commands.Direct{Entry: form.entry, Permissions: new(form.Get("permissions")), Recursive: form.Has("recursive")}, nil
	},
}, {
	Name: "move", Heading: "Move", Hint: "Put it, with its replies, under another board or post.",
	Field: "parent", Label: "The new parent's number, as in its address",
	done: "Moved", holds: true, fits: undeleted,
	present: func(e entries.Entry) string { return fmt.Sprint(e.Parent) },
	command: func(form submission) (commands.Command, error) {
		if strings.TrimSpace(form.Get("parent")) == "" {
			return nil, fault.New(fault.Invalid, "name the new parent")
		}
		parent, err := number[events.EntryID](form.Values, "parent")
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
	Spreads: true, done: "Deleted", holds: true, fits: undeleted,
	command: func(form submission) (commands.Command, error) {
		return commands.Delete{Entry: form.entry, Recursive: form.Has("recursive")}, nil
	},
}, {
	Name: "restore", Heading: "Restore", Hint: "It returns to its place. Of what is under it, only what the same delete removed can come back with it.",
	Spreads: true, done: "Restored", holds: true,
	fits: func(e entries.Entry, _ roles) bool { return e.Deleted },
	command: func(form submission) (commands.Command, error) {
		return commands.Restore{Entry: form.entry, Recursive: form.Has("recursive")}, nil
	},
}}
