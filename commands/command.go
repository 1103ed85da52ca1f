// Package commands holds the actions, one to a file, and the committer that
// puts their events on the log. Deciding is pure: a state and a command go in,
// and events or a refusal come out.
package commands

import (
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// Command is something that a user asks for.
type Command interface {
	decide(s situation) ([]*events.Event, error)
}

// Request is a command with who asks for it.
type Request struct {
	Actor events.UserID
	// Key, if set, makes a repeat of this request write nothing.
	Key string
	// Override, if set, is an admin's or moderator's reason to step past the permission string.
	Override string
	Command  Command
}

// Result says what a request did.
type Result struct {
	// Entry, User and Group name what was made or changed.
	Entry events.EntryID
	User  events.UserID
	Group events.GroupID
	// Version is the command's first event, and Seq a position at which all of it is done.
	Version events.Seq
	Seq     events.Seq
	// LeftAlone counts the readable descendants that a recursive command did not change.
	LeftAlone int
	// Swept counts the entries that a suspension deleted or a reinstatement restored, of those that the actor could read.
	Swept int
	// Repeated says that it had been done before, and nothing was written now.
	Repeated bool
}

// situation is all that a decision may look at. It must change none of it.
type situation struct {
	site  *state.Site
	actor access.Viewer
	// keyed says that the request has an idempotency key, which only an event can record.
	keyed bool
	now   time.Time
	// unvouched says that code is writing what the actor may never have seen.
	unvouched bool
}

func (s situation) rights(e state.Entry) access.Rights { return s.site.Guard(e).Rights(s.actor) }

// entry finds a live entry over which the actor holds a right. verb says what they tried.
func (s situation) entry(id events.EntryID, need access.Rights, verb string) (state.Entry, error) {
	e, ok := s.site.Entry(id)
	switch {
	case !ok:
		return e, fault.NoEntry(id)
	case e.Deleted():
		return e, s.refuse(e, "entry %d is deleted, and accepts nothing but a restore", id)
	case !s.rights(e).Has(need):
		return e, s.refuse(e, "you may not %s entry %d", verb, id)
	case need == access.Direct:
		return e, s.checkHold(e)
	}
	return e, nil
}

// account finds a user who has not been anonymised.
func (s situation) account(id events.UserID) (state.User, error) {
	if id == access.Anonymous || !s.site.HasUser(id) || s.site.Users[id].Erased {
		return state.User{}, fault.New(fault.NotFound, "user %d was not found", id)
	}
	return s.site.Users[id], nil
}

// refuse gives the reason to an actor who can read the entry, and "not found" to any other.
func (s situation) refuse(e state.Entry, format string, args ...any) error {
	if !s.site.Guard(e).Opens(s.actor) {
		return fault.NoEntry(e.ID)
	}
	return fault.New(fault.Forbidden, format, args...)
}

// event starts an event by the actor about an entry. Directing by override holds the entry.
func (s situation) event(kind events.Kind, entry events.EntryID) *events.Event {
	e := &events.Event{Kind: kind, Actor: s.actor.User, Entry: entry, Via: events.Via{Override: s.actor.Override}}
	if s.actor.Override && (kind == events.EntryDirected || kind == events.EntryDeleted || kind == events.EntryRestored) {
		e.Data.Held = new(true)
	}
	return e
}

func only(e *events.Event) ([]*events.Event, error) { return []*events.Event{e}, nil }
