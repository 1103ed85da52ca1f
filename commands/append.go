package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// Append adds exactly Text to the end of a plain entry's body, and needs a.
type Append struct {
	Entry events.EntryID
	Text  string
}

func (c Append) decide(s situation) ([]*events.Event, error) {
	entry, err := s.entry(c.Entry, access.Append, "append to")
	if err != nil {
		return nil, err
	}
	if entry.Executable != state.Plain {
		return nil, s.refuse(entry, "entry %d is executable, so it cannot be appended to", entry.ID)
	}
	if c.Text == "" {
		return nil, fault.New(fault.Invalid, "there is no text to append")
	}
	e := s.event(events.EntryAppended, entry.ID)
	if err := setText(e, events.Body, c.Text); err != nil {
		return nil, err
	}
	e.Data.Size = new(int(entry.Size) + len(e.Text[events.Body].Value))
	if err := checkBodySize(*e.Data.Size); err != nil {
		return nil, err
	}
	return only(e)
}
