package commands

import (
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// A ticket is the secret in an invitation or a reset link. Commands and the log
// know only its digest. Its use is a decision like any other, so it is used once
// however many nodes are asked at the same time.

// issue makes an event issue a ticket.
func (s situation) issue(e *events.Event, digest string, lifetime time.Duration) ([]*events.Event, error) {
	if digest == "" {
		return nil, fault.New(fault.Invalid, "a link needs a secret")
	}
	if _, known := s.site.Tickets[digest]; known {
		return nil, fault.New(fault.KeyReused, "this idempotency key made a link before; use a new one")
	}
	e.Data.Ticket, e.Data.Expires = digest, s.now.Add(lifetime).UTC().Truncate(time.Second)
	return only(e)
}

// ticket finds a ticket, and says whether it is still good.
func (s situation) ticket(digest string) (state.Ticket, bool) {
	t, known := s.site.Tickets[digest]
	return t, known && !t.Ended && s.now.UnixMilli() < t.Expires
}
