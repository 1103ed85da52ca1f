package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// Anonymise erases a user's names, and ends their sign-ins and built-in memberships, for
// good. What they wrote stays, under their id. It is for admins.
type Anonymise struct {
	User   events.UserID
	Reason string
}

func (c Anonymise) decide(s situation) ([]*events.Event, error) {
	if !s.actor.In(access.Admins) {
		return nil, fault.New(fault.Forbidden, "only an admin may anonymise an account")
	}
	user, err := s.account(c.User)
	if err != nil {
		return nil, err
	}
	reason, err := cleanReason(c.Reason)
	if err != nil {
		return nil, err
	}
	erased := &events.Event{Kind: events.UserErased, Actor: s.actor.User, User: c.User, Data: events.Data{
		Login:  user.Login,
		Erased: []events.Erasure{{Seq: user.Registered, Fields: []events.Field{events.Name, events.DisplayName}}},
	}}
	erased.SetText(events.Reason, reason)

	all := []*events.Event{erased}
	for _, group := range user.Groups {
		// Its other groups may be too many for one append, and nobody can use their rights.
		if !group.BuiltIn() {
			continue
		}
		left, err := RemoveMember{Group: group, User: c.User}.decide(s)
		if err != nil {
			return nil, err
		}
		all = append(all, left...)
	}
	return all, nil
}
