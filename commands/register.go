package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/internal/state"
)

// Register makes a user, with an inbox.
type Register struct {
	Name string
	// Login names the password hash, which the caller has stored already. It is
	// new on each try, so it is no part of the request's digest.
	Login string `json:"-"`
	// FirstAdmin puts the user in every built-in group. It is refused on a site that has an admin.
	FirstAdmin bool
	// Invitation is the digest of an invitation's secret, if they have one.
	Invitation string `json:",omitempty"`
}

func (c Register) decide(s situation) ([]*events.Event, error) {
	if c.FirstAdmin && s.site.Groups[access.Admins].Size > 0 {
		return nil, fault.New(fault.Conflict, "this site already has an admin")
	}
	invitation, err := s.admit(c.Invitation)
	if err != nil && !c.FirstAdmin {
		return nil, err
	}
	name, err := names.Clean(c.Name)
	if err != nil {
		return nil, err
	}
	if !s.nameIsFree(name, c.FirstAdmin) {
		return nil, fault.New(fault.NameTaken, "the name %q is taken, or looks too much like one that is", name)
	}
	all, err := s.registered(name)
	if err != nil {
		return nil, err
	}
	user := all[0].User
	all[0].Data.Login, all[0].Data.Ticket = c.Login, invitation
	if c.FirstAdmin {
		for _, group := range []access.GroupID{access.Moderators, access.Admins, access.Auditors, access.Scripters} {
			all = append(all, &events.Event{Kind: events.GroupJoined, Actor: user, User: user, Group: group})
		}
	}
	return all, nil
}

// nameIsFree keeps "anonymous" from everyone, and "admin" for the first admin.
func (s situation) nameIsFree(name string, firstAdmin bool) bool {
	return !s.site.UserNameTaken(name) && !names.Alike(name, "anonymous") && (firstAdmin || !names.Alike(name, "admin"))
}

// registered gives the events that make a user and their inbox. The user is their actor.
func (s situation) registered(name string) ([]*events.Event, error) {
	s.actor = access.Viewer{User: s.site.NextUser()}
	inbox, err := s.created(state.Entry{ID: s.site.NextEntry(), Author: s.actor.User, Permissions: access.Inbox}, "Inbox", "", "")
	if err != nil {
		return nil, err
	}
	user := &events.Event{Kind: events.UserRegistered, Actor: s.actor.User, User: s.actor.User, Data: events.Data{Inbox: inbox.Entry}}
	user.SetText(events.Name, name)
	return []*events.Event{user, inbox}, nil
}
