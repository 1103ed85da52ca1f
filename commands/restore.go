package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// Restore undoes a delete, and needs d. A Recursive one also brings back the
// descendants that the same delete removed, and no others.
type Restore struct {
	Entry     events.EntryID
	Recursive bool
}

func (c Restore) decide(s situation) ([]*events.Event, error) {
	entry, ok := s.site.Entry(c.Entry)
	switch {
	case !ok:
		return nil, fault.NoEntry(c.Entry)
	case !s.rights(entry).Has(access.Direct):
		return nil, s.refuse(entry, "you may not restore entry %d", entry.ID)
	case !entry.Deleted() && !s.site.Guard(entry).Opens(s.actor):
		return nil, fault.NoEntry(c.Entry)
	case !entry.Deleted():
		return nil, fault.New(fault.Conflict, "entry %d is not deleted", entry.ID)
	}
	if err := s.checkHold(entry); err != nil {
		return nil, err
	}
	e := s.event(events.EntryRestored, entry.ID)
	if c.Recursive {
		return s.recursive(entry, e), nil
	}
	return only(e)
}
