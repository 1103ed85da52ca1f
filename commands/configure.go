package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
)

// Configure changes the site's settings that are set. It is for admins.
type Configure struct {
	Name         *string
	Registration *events.Registration
	Wall         *bool
}

func (c Configure) decide(s situation) ([]*events.Event, error) {
	if !s.actor.In(access.Admins) {
		return nil, fault.New(fault.Forbidden, "only an admin may change the site's settings")
	}
	e, now := s.event(events.SiteConfigured, 0), s.site.Settings
	if c.Name != nil {
		name, err := names.CleanLabel(*c.Name)
		if err != nil {
			return nil, err
		}
		if name != now.Name {
			e.SetText(events.Name, name)
		}
	}
	if changes(c.Registration, now.Registration) {
		switch *c.Registration {
		case events.RegistrationOpen, events.RegistrationInvite, events.RegistrationClosed:
			e.Data.Registration = c.Registration
		default:
			return nil, fault.New(fault.Invalid, "registration must be open, invite or closed")
		}
	}
	if changes(c.Wall, now.Wall) {
		e.Data.Wall = c.Wall
	}
	if now.Apply(e) == now && !s.keyed {
		return nil, nil
	}
	return only(e)
}

// passesWall reports whether a command needs no user where there is a sign-in
// wall: it is a way in, or it comes from the site or its operator.
func passesWall(c Command) bool {
	switch c.(type) {
	case Register, ResetPassword, OperatorReset, foundSite, NewEpoch, interface{ source() string }:
		return true
	}
	return false
}
