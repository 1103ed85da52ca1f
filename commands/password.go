package commands

import (
	"slices"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/internal/state"
)

// resetLifetime is how long a reset link lasts.
const resetLifetime = 48 * time.Hour

// ChangePassword gives the actor a new password, and ends all their sign-ins and
// tokens but one. Its fields differ from try to try, so they are no part of the request's digest.
type ChangePassword struct {
	// Was names the hash that the old password was checked against, and Login the new hash.
	Was   string `json:"-"`
	Login string `json:"-"`
	// Kept is the handle of the sign-in that goes on.
	Kept string `json:"-"`
}

func (c ChangePassword) decide(s situation) ([]*events.Event, error) {
	if c.Was == "" || c.Was != s.site.Users[s.actor.User].Login {
		return nil, fault.WrongOldPassword
	}
	return only(&events.Event{
		Kind: events.UserPasswordChanged, Actor: s.actor.User, User: s.actor.User, Data: events.Data{Login: c.Login, Kept: c.Kept},
	})
}

// IssueReset lets the holder of a secret choose a user's password, once, and voids
// the user's older links. It gives away the account, so it needs an admin's override.
type IssueReset struct {
	User events.UserID
	// Ticket is the secret's digest.
	Ticket string
}

func (c IssueReset) decide(s situation) ([]*events.Event, error) {
	if !s.actor.In(access.Admins) || !s.actor.Override {
		return nil, fault.New(fault.Forbidden, "only an admin may issue a reset link, and with a reason")
	}
	return c.issue(s, s.event(events.UserResetIssued, 0))
}

func (c IssueReset) issue(s situation, e *events.Event) ([]*events.Event, error) {
	user, err := s.account(c.User)
	if err != nil {
		return nil, err
	}
	if user.Suspended {
		return nil, fault.New(fault.Conflict, "%s is suspended; reinstate them first", user.Name)
	}
	e.User = c.User
	return s.issue(e, c.Ticket, resetLifetime)
}

// OperatorReset is IssueReset by the site itself. Only the command line may issue it.
type OperatorReset struct {
	Name, Ticket string
}

func (c OperatorReset) decide(s situation) ([]*events.Event, error) {
	key := names.Key(c.Name)
	id := slices.IndexFunc(s.site.Users, func(u state.User) bool { return u.Name != "" && names.Key(u.Name) == key })
	if id < 0 {
		return nil, fault.New(fault.NotFound, "no user has the name %q", c.Name)
	}
	return IssueReset{events.UserID(id), c.Ticket}.issue(s, &events.Event{Kind: events.UserResetIssued, Via: events.Via{System: true}})
}

// ResetPassword uses a reset link, and ends all its user's sign-ins and tokens.
// An imported account gets its first password this way.
type ResetPassword struct {
	Ticket string
	// Login is as in Register.
	Login string `json:"-"`
}

func (c ResetPassword) decide(s situation) ([]*events.Event, error) {
	t, good := s.ticket(c.Ticket)
	if !good || t.User == 0 {
		return nil, fault.DeadReset
	}
	return only(&events.Event{Kind: events.UserPasswordChanged, Actor: t.User, User: t.User, Data: events.Data{Login: c.Login, Ticket: c.Ticket}})
}
