package commands

import (
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// decide puts a request's override in force, and on the record.
func (s situation) decide(r Request) ([]*events.Event, error) {
	if r.Override == "" {
		return r.Command.decide(s)
	}
	if s.actor.Override = true; !s.actor.MayOverride() {
		return nil, fault.New(fault.Forbidden, "only admins and moderators may override")
	}
	reason, err := cleanReason(r.Override)
	if err != nil {
		return nil, err
	}
	all, err := r.Command.decide(s)
	for _, e := range all {
		e.Via.Override = true
	}
	if len(all) > 0 && !all[0].HasText(events.Reason) {
		all[0].SetText(events.Reason, reason)
	}
	return all, err
}

func cleanReason(typed string) (string, error) {
	if strings.TrimSpace(typed) == "" {
		return "", fault.New(fault.Invalid, "give a reason; it goes on the log")
	}
	return cleanText(events.Reason, typed)
}

// checkHold keeps an author from undoing what an override did.
func (s situation) checkHold(e state.Entry) error {
	if e.Held && !s.actor.Override {
		return s.refuse(e, "entry %d is held: until an admin or moderator releases it, only an override can direct it", e.ID)
	}
	return nil
}

// ReadByOverride logs that the request's override is about to be used to read.
// Nothing may be shown by override until it has succeeded.
type ReadByOverride struct {
	// Entry is what is read, or 0 for something that spans the site, which only an admin may.
	Entry events.EntryID
	// What names the kind of reading, such as "thread".
	What string
}

func (c ReadByOverride) decide(s situation) ([]*events.Event, error) {
	entry, _ := s.site.Entry(c.Entry)
	switch {
	case !s.actor.Override:
		return nil, fault.New(fault.Invalid, "give a reason; it goes on the log")
	case c.Entry == 0 && !s.actor.In(access.Admins):
		return nil, fault.New(fault.Forbidden, "only an admin may read this by override")
	case c.Entry != 0 && !s.site.Guard(entry).Opens(s.actor):
		return nil, fault.NoEntry(c.Entry)
	}
	e := s.event(events.OverrideUsed, c.Entry)
	e.Data.Read = c.What
	return only(e)
}
