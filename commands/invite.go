package commands

import (
	"cmp"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

const (
	defaultInvitationDays = 7
	maxInvitationDays     = 90
)

// Invite lets the holder of a secret make one account. It is for admins.
type Invite struct {
	// Ticket is the secret's digest.
	Ticket string
	// Days is how long it lasts; 0 is the default.
	Days int
}

func (c Invite) decide(s situation) ([]*events.Event, error) {
	switch {
	case !s.actor.In(access.Admins):
		return nil, fault.New(fault.Forbidden, "only an admin may invite")
	case c.Days < 0 || c.Days > maxInvitationDays:
		return nil, fault.New(fault.Invalid, "an invitation may last from 1 to %d days, not %d", maxInvitationDays, c.Days)
	case s.site.Settings.Registration == events.RegistrationClosed:
		return nil, fault.New(fault.Conflict, "registration is closed, so an invitation would not work; make it invite-only first")
	}
	return s.issue(s.event(events.InvitationIssued, 0), c.Ticket, time.Duration(cmp.Or(c.Days, defaultInvitationDays))*24*time.Hour)
}

// WithdrawInvitation ends an invitation, which is named by the event that issued it. It is for admins.
type WithdrawInvitation struct {
	Invitation events.Seq
}

func (c WithdrawInvitation) decide(s situation) ([]*events.Event, error) {
	if !s.actor.In(access.Admins) {
		return nil, fault.New(fault.Forbidden, "only an admin may withdraw an invitation")
	}
	for digest, t := range s.site.Tickets {
		if t.Seq == c.Invitation && t.User == 0 && !t.Ended {
			e := s.event(events.InvitationWithdrawn, 0)
			e.Data.Ticket = digest
			return only(e)
		}
	}
	return nil, fault.New(fault.NotFound, "invitation %d was not found, or has been used or withdrawn", c.Invitation)
}

// admit says whether an account may be made, and gives the invitation that this uses up, if any.
func (s situation) admit(invitation string) (used string, err error) {
	t, good := s.ticket(invitation)
	switch registration := s.site.Settings.Registration; {
	case registration == events.RegistrationClosed:
		return "", fault.New(fault.Forbidden, "this site is not taking new accounts")
	case good && t.User == 0:
		return invitation, nil
	case registration == events.RegistrationOpen:
		return "", nil
	case invitation == "":
		return "", fault.New(fault.Forbidden, "this site takes new accounts by invitation only")
	}
	return "", fault.DeadInvitation
}
