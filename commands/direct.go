package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// Direct changes the properties that are set, and needs d. A property that is
// given its present value needs no further right.
type Direct struct {
	Entry           events.EntryID
	Title, Subtitle *string
	Parent          *events.EntryID
	Group           *events.GroupID
	Author          *events.UserID
	Template        *events.EntryID
	Executable      *int
	Permissions     *string
	Priority        *int
	// Held set to false, with an override, releases the entry.
	Held *bool
	// Recursive carries a change of Permissions or Group, or a release, on to the descendants.
	Recursive bool

	// title is the entry's present one, which it needs to become a function.
	title *fetchedTitle
}

func (c Direct) decide(s situation) ([]*events.Event, error) {
	entry, err := s.entry(c.Entry, access.Direct, "direct")
	// Holding what its author has deleted is the only way to keep them from restoring it.
	onlyHolds := c.Held != nil && c == Direct{Entry: c.Entry, Held: c.Held, Recursive: c.Recursive}
	if onlyHolds && s.actor.Override && entry.Deleted() && s.rights(entry).Has(access.Direct) {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	if c == (Direct{Entry: c.Entry, Recursive: c.Recursive}) {
		return nil, fault.New(fault.Invalid, "name at least one property to change")
	}
	e := s.event(events.EntryDirected, entry.ID)
	// Each step sees the entry as the earlier ones leave it.
	for _, step := range []func(situation, state.Entry, *events.Event) error{
		c.rename, c.move, c.handOver, c.regroup, c.permit, c.format, c.activate, c.rank, c.hold, c.nameFunction,
	} {
		if err := step(s, entry.Apply(e), e); fault.Is(err, fault.Forbidden) {
			return nil, s.refuse(entry, "%s", err)
		} else if err != nil {
			return nil, err
		}
	}
	if c.Recursive {
		if c.Permissions != nil && e.Data.Permissions == nil && e.Data.Group == nil && s.leavesMorePublic(entry) {
			return nil, fault.New(fault.Invalid, "entry %d has these permissions already, so there is no change to carry to its descendants, "+
				"and some of them are more public; direct those, or change it back first", entry.ID)
		}
		return s.recursive(entry, e), nil
	}
	return only(e)
}

func (c Direct) rename(_ situation, _ state.Entry, e *events.Event) error {
	if c.Title != nil {
		if err := setText(e, events.Title, *c.Title); err != nil {
			return err
		}
	}
	if c.Subtitle != nil {
		return setText(e, events.Subtitle, *c.Subtitle)
	}
	return nil
}

func (c Direct) move(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Parent, entry.Parent) {
		return nil
	}
	e.Data.Parent = c.Parent
	if *c.Parent == 0 {
		if s.actor.User == access.Anonymous {
			return fault.New(fault.Forbidden, "sign in to leave an entry without a parent")
		}
		return nil
	}
	parent, err := s.entry(*c.Parent, access.Comment, "move an entry under")
	if err != nil {
		return err
	}
	if s.site.Within(parent.ID, entry.ID) {
		return fault.New(fault.Cycle, "moving entry %d under entry %d would make a cycle", entry.ID, parent.ID)
	}
	if entry.Priority != 0 && !s.rights(parent).Has(access.Direct) {
		// Otherwise anyone could pin an entry at home and carry the pin elsewhere.
		e.Data.Priority = new(0)
	}
	_, levels := s.site.Descendants(entry.ID)
	return checkDepth(s.site.Depth(parent.ID) + 1 + levels)
}

// handOver changes the author, and with that who has the second register of every child.
func (c Direct) handOver(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Author, entry.Author) {
		return nil
	}
	if !s.site.HasUser(*c.Author) {
		return fault.New(fault.Invalid, "there is no user %d", *c.Author)
	}
	if s.actor.User == access.Anonymous || s.actor.User != entry.Author {
		heir := s.site.Viewer(*c.Author)
		for _, id := range s.site.Children(entry.ID) {
			child, _ := s.site.Entry(id)
			gained := child.Guard(heir.User).Rights(heir) &^ child.Guard(entry.Author).Rights(heir)
			if !s.rights(child).Has(gained) {
				return fault.New(fault.Forbidden, "the new author would gain rights over a child that you lack; only the present author may do that")
			}
		}
	}
	e.Data.Author = c.Author
	if entry.Executable == state.RunAsOwner {
		e.Data.Executable = new(state.Plain)
	}
	return nil
}

func (c Direct) regroup(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Group, entry.Group) {
		return nil
	}
	e.Data.Group = c.Group
	return s.checkGroup(*c.Group, entry.Parent)
}

func (c Direct) permit(_ situation, entry state.Entry, e *events.Event) error {
	if c.Permissions == nil {
		return nil
	}
	permissions, err := parsePermissions(*c.Permissions)
	if permissions != entry.Permissions {
		e.Data.Permissions = &permissions
	}
	return err
}

func (c Direct) format(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Template, entry.Template) {
		return nil
	}
	e.Data.Template = c.Template
	return s.checkTemplate(*c.Template)
}

func (c Direct) activate(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Executable, int(entry.Executable)) {
		return nil
	}
	e.Data.Executable = c.Executable
	return s.checkExecutable(*c.Executable, entry.Author)
}

func (c Direct) rank(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Priority, int(entry.Priority)) {
		return nil
	}
	e.Data.Priority = c.Priority
	return s.checkPriority(*c.Priority, entry.Parent)
}

func (c Direct) hold(s situation, entry state.Entry, e *events.Event) error {
	if !changes(c.Held, entry.Held) {
		return nil
	}
	if !s.actor.Override {
		return fault.New(fault.Forbidden, "only an override can hold or release an entry")
	}
	e.Data.Held = c.Held
	return nil
}

func changes[T comparable](asked *T, present T) bool { return asked != nil && *asked != present }
