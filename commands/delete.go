package commands

import (
	"cadre/events"
	"cadre/internal/access"
)

// Delete takes an entry out of every list until it is restored, and needs d.
// Its children stay where they are, unless it is Recursive.
type Delete struct {
	Entry     events.EntryID
	Recursive bool
}

func (c Delete) decide(s situation) ([]*events.Event, error) {
	entry, err := s.entry(c.Entry, access.Direct, "delete")
	if err != nil {
		return nil, err
	}
	e := s.event(events.EntryDeleted, entry.ID)
	if c.Recursive {
		return s.recursive(entry, e), nil
	}
	return only(e)
}
