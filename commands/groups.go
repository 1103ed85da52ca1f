package commands

import (
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
)

// maxFounded is how many groups one member may found. A group is never removed, and its name stays taken.
const maxFounded = 50

// FoundGroup makes a group. Its founder is its first member, and manages it.
type FoundGroup struct {
	Name string
}

func (c FoundGroup) decide(s situation) ([]*events.Event, error) {
	if s.actor.User == access.Anonymous {
		return nil, fault.New(fault.Forbidden, "sign in to found a group")
	}
	if !s.actor.In(access.Admins) && s.foundedBy(s.actor.User) >= maxFounded {
		return nil, fault.New(fault.Conflict, "one member may found at most %d groups; an admin can found more", maxFounded)
	}
	name, err := names.Clean(c.Name)
	if err != nil {
		return nil, err
	}
	if s.site.GroupNameTaken(name) {
		return nil, fault.New(fault.NameTaken, "the group name %q is taken, or looks too much like one that is", name)
	}
	founded := groupFounded(s.actor.User, s.site.NextGroup(), name)
	joined := &events.Event{Kind: events.GroupJoined, Actor: s.actor.User, User: s.actor.User, Group: founded.Group}
	return []*events.Event{founded, joined}, nil
}

func (s situation) foundedBy(user access.UserID) (count int) {
	for _, group := range s.site.Groups {
		if group.Founder == user {
			count++
		}
	}
	return count
}

func groupFounded(founder access.UserID, id access.GroupID, name string) *events.Event {
	e := &events.Event{Kind: events.GroupFounded, Actor: founder, Group: id}
	e.SetText(events.Name, name)
	return e
}

// AddMember puts a user in a group. User 0 is the anonymous visitor.
type AddMember struct {
	Group events.GroupID
	User  events.UserID
}

func (c AddMember) decide(s situation) ([]*events.Event, error) {
	if err := s.checkMembership(c.Group, c.User, false); err != nil {
		return nil, err
	}
	if c.User == access.Anonymous && c.Group.BuiltIn() {
		return nil, fault.New(fault.Invalid, "the anonymous visitor cannot join a built-in group")
	}
	if c.Group == access.Members || s.site.Viewer(c.User).In(c.Group) && !s.keyed {
		return nil, nil
	}
	return only(&events.Event{Kind: events.GroupJoined, Actor: s.actor.User, User: c.User, Group: c.Group})
}

// RemoveMember takes a user out of a group. Users may also remove themselves.
type RemoveMember struct {
	Group events.GroupID
	User  events.UserID
}

func (c RemoveMember) decide(s situation) ([]*events.Event, error) {
	if err := s.checkMembership(c.Group, c.User, c.User == s.actor.User); err != nil {
		return nil, err
	}
	switch member := s.site.Viewer(c.User).In(c.Group); {
	case !member && !s.keyed:
		return nil, nil
	case c.Group == access.Members:
		return nil, fault.New(fault.Invalid, "every signed-in user is in the group members")
	case c.Group == access.Admins && s.isLastAdmin(c.User):
		return nil, fault.New(fault.Conflict, "the last admin cannot leave")
	}
	return only(&events.Event{Kind: events.GroupLeft, Actor: s.actor.User, User: c.User, Group: c.Group})
}

// isLastAdmin reports whether a user is an admin, and every other admin is suspended.
func (s situation) isLastAdmin(id access.UserID) bool {
	for other, user := range s.site.Users {
		if access.UserID(other) != id && !user.Suspended && slices.Contains(user.Groups, access.Admins) {
			return false
		}
	}
	return s.site.Viewer(id).In(access.Admins)
}

func (s situation) checkMembership(group access.GroupID, user access.UserID, leaving bool) error {
	if !s.site.HasGroup(group) {
		return fault.New(fault.NotFound, "group %d was not found", group)
	}
	manages := s.actor.In(access.Admins) || s.site.Groups[group].Founder == s.actor.User
	if s.actor.User == access.Anonymous || !manages && !leaving {
		return fault.New(fault.Forbidden, "only its founder or an admin may change who is in a group")
	}
	if !s.site.HasUser(user) || s.site.Users[user].Erased {
		return fault.New(fault.NotFound, "user %d was not found", user)
	}
	return nil
}
