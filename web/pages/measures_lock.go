package pages

import (
	"cadre/commands"
	"cadre/internal/access"
	"cadre/projections/entries"
)

// addRights are those to add to an entry or under it, and adding is them in every register.
const addRights = access.Comment | access.Append

var adding = access.Compose(addRights, addRights, addRights, addRights)

func isLocked(e entries.Entry) bool {
	permissions, err := access.Parse(e.Permissions)
	return err == nil && permissions&adding == 0
}

// lock reads the string now, since the one that the form was given under may have let more people read.
func lock(form submission) (commands.Command, error) {
	direct := commands.Direct{Entry: form.entry, Recursive: form.Has("recursive")}
	err := form.open(func(s scene) error {
		permissions, err := access.Parse(s.entry.Permissions)
		direct.Permissions = new((permissions &^ adding).String())
		return err
	})
	return direct, err
}

// unlock gives back what the lock took, except to a register that has lost r
// since. If the entry was always locked, whoever can read it may comment.
func unlock(form submission) (commands.Command, error) {
	direct := commands.Direct{Entry: form.entry, Held: new(false), Recursive: form.Has("recursive")}
	err := form.open(func(s scene) error {
		now, err := access.Parse(s.entry.Permissions)
		if err != nil {
			return err
		}
		before, err := s.view.LastGranting(s.entry.ID, adding)
		regained := func(r access.Register) access.Rights {
			switch reads := now.In(r).Has(access.Read); {
			case before == 0 && reads:
				return access.Comment
			case before.In(r).Has(access.Read) && !reads:
				return access.None
			}
			return before.In(r) & addRights
		}
		now |= access.Compose(regained(access.Author), regained(access.ParentAuthor), regained(access.Group), regained(access.Others))
		direct.Permissions = new(now.String())
		return err
	})
	return direct, err
}
