package state

import (
	"cadre/events"
	"cadre/internal/access"
)

// Ticket is an invitation or a reset link. One that has ended is kept, so that its secret is never good twice.
type Ticket struct {
	Seq events.Seq
	// User is whose password it resets, or 0 for an invitation. Issuer is 0 for the operator.
	User, Issuer access.UserID
	// Expires is in Unix milliseconds.
	Expires int64
	Ended   bool
}

// Ending says which tickets an event ends. A zero field matches none.
type Ending struct {
	Digest       string
	User, Issuer access.UserID
}

// EndingOf gives the ticket that an event uses or withdraws, the user whose reset links it voids, and the
// admin whose tickets end with their power to issue them. The decision state and the read model both go through it.
func EndingOf(e *events.Event) Ending {
	switch e.Kind {
	case events.UserRegistered, events.InvitationWithdrawn:
		return Ending{Digest: e.Data.Ticket}
	case events.UserResetIssued, events.UserPasswordChanged:
		return Ending{User: e.User}
	case events.UserSuspended, events.UserErased:
		return Ending{User: e.User, Issuer: e.User}
	case events.GroupLeft:
		if e.Group == access.Admins {
			return Ending{Issuer: e.User}
		}
	}
	return Ending{}
}

// keepTickets ends the tickets that an event ends, and then adds the one that it issues.
func (s *Site) keepTickets(e *events.Event) {
	if end := EndingOf(e); end != (Ending{}) {
		for digest, t := range s.Tickets {
			if !t.Ended && (digest == end.Digest || end.User != 0 && t.User == end.User || end.Issuer != 0 && t.Issuer == end.Issuer) {
				ended := t
				ended.Ended = true
				s.Tickets[digest] = ended
				s.onUndo(func() { s.Tickets[digest] = t })
			}
		}
	}
	if e.Kind == events.InvitationIssued || e.Kind == events.UserResetIssued {
		s.Tickets[e.Data.Ticket] = Ticket{Seq: e.Seq, User: e.User, Issuer: e.Actor, Expires: e.Data.Expires.UnixMilli()}
		s.onUndo(func() { delete(s.Tickets, e.Data.Ticket) })
	}
}
