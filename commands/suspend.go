package commands

import (
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// Suspend keeps a user from signing in and from writing, and ends their sign-ins
// and tokens. It is for moderators and admins.
type Suspend struct {
	User   events.UserID
	Reason string
	// RemovePosts also deletes, by override, each entry that they made or own and that the actor may override.
	RemovePosts bool
}

func (c Suspend) decide(s situation) ([]*events.Event, error) {
	e, err := s.judgeUser(events.UserSuspended, c.User, c.Reason)
	switch {
	case err != nil:
		return nil, err
	case s.isLastAdmin(c.User):
		return nil, fault.New(fault.Conflict, "the last admin cannot be suspended")
	case c.User == s.actor.User:
		return nil, fault.New(fault.Invalid, "you cannot suspend yourself")
	case c.RemovePosts:
		return s.withPosts(e), nil
	case s.site.Users[c.User].Suspended:
		return nil, fault.New(fault.Conflict, "%s is suspended already", s.site.Users[c.User].Name)
	}
	return only(e)
}

// Reinstate ends a suspension. The sign-ins and tokens that it ended stay ended.
type Reinstate struct {
	User   events.UserID
	Reason string
	// RestorePosts also restores and releases what this suspension deleted, as far as the actor may override.
	RestorePosts bool
}

func (c Reinstate) decide(s situation) ([]*events.Event, error) {
	e, err := s.judgeUser(events.UserReinstated, c.User, c.Reason)
	switch {
	case err != nil:
		return nil, err
	case !s.site.Users[c.User].Suspended:
		return nil, fault.New(fault.Conflict, "%s is not suspended", s.site.Users[c.User].Name)
	case c.RestorePosts:
		return s.withPosts(e), nil
	}
	return only(e)
}

// judgeUser starts a suspension or a reinstatement, if the actor outranks the user.
func (s situation) judgeUser(kind events.Kind, id events.UserID, typedReason string) (*events.Event, error) {
	if !s.actor.MayOverride() {
		return nil, fault.New(fault.Forbidden, "only moderators and admins may suspend or reinstate")
	}
	if _, err := s.account(id); err != nil {
		return nil, err
	}
	if !s.actor.In(access.Admins) && s.site.Viewer(id).MayOverride() {
		return nil, fault.New(fault.Forbidden, "only an admin may suspend or reinstate an admin or a moderator")
	}
	reason, err := cleanReason(typedReason)
	e := s.event(kind, 0)
	e.User = id
	e.SetText(events.Reason, reason)
	return e, err
}

// withPosts gives the user's event, marked as the intent, and one event for each entry that it reaches.
func (s situation) withPosts(intent *events.Event) []*events.Event {
	rest, readable := s.sweepPosts(state.Job{Kind: intent.Kind, User: intent.User})
	intent.Via.Override, intent.Data.Sweep = true, &events.Sweep{Readable: readable}
	return append([]*events.Event{intent}, rest...)
}

// sweepPosts deletes or restores the user's entries after job.Done. It goes by
// creator as well as author, or a spammer could escape by giving posts away.
func (s situation) sweepPosts(job state.Job) (rest []*events.Event, readable int) {
	user, unaided := s.site.Users[job.User], s.site.Viewer(s.actor.User)
	s.actor.Override = true
	for _, entry := range s.site.Entries[job.Done+1:] {
		kind, due := events.EntryDeleted, !entry.Deleted() && entry.ID != user.Inbox && (entry.Author == job.User || entry.Creator == job.User)
		if job.Kind == events.UserReinstated {
			kind, due = events.EntryRestored, slices.Contains(user.Sweeps, entry.DeletedBy)
		}
		if !due || !s.rights(entry).Has(access.Direct) {
			continue
		}
		e := s.event(kind, entry.ID)
		if e.Data.Held = new(kind == events.EntryDeleted); entry.Singled {
			// A hold that was aimed at the entry, such as a lock's, is not the suspension's to end.
			e.Data.Held = nil
		}
		rest = append(rest, e)
		if s.site.Guard(entry).Rights(unaided).Has(access.Read) {
			readable++
		}
	}
	return rest, readable
}

// resumeSweep is resume for a job about a user.
func (s situation) resumeSweep(job state.Job) []*events.Event {
	rest, _ := s.sweepPosts(job)
	if len(rest) == 0 {
		// The job was begun under other rules. It still needs a last event.
		rest = append(rest, &events.Event{Kind: job.Kind, Actor: job.Actor, User: job.User})
	}
	return rest
}
