package commands

import (
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/state"
)

// recursive gives the root's event, marked as the intent, and one event for
// each descendant that it reaches.
func (s situation) recursive(root state.Entry, intent *events.Event) []*events.Event {
	rest, leftAlone := s.sweep(state.Job{Kind: intent.Kind, Before: root}, root.Apply(intent))
	intent.Data.Recursive = &events.Recursive{LeftAlone: leftAlone}
	return append([]*events.Event{intent}, rest...)
}

// leavesMorePublic reports whether a descendant that the actor can read has an r, for a group or for others, that root lacks.
func (s situation) leavesMorePublic(root state.Entry) bool {
	ids, _ := s.site.Descendants(root.ID)
	return slices.ContainsFunc(ids, func(id events.EntryID) bool {
		entry, _ := s.site.Entry(id)
		extra := entry.Permissions &^ root.Permissions
		return (extra.In(access.Group) | extra.In(access.Others)).Has(access.Read) && s.site.Guard(entry).Lists(s.actor)
	})
}

// resume gives the events that an interrupted job has yet to log. Nothing else
// is committed while a job is open, so they are those that were first decided.
func resume(site *state.Site) (rest []*events.Event) {
	defer func() { _ = keepFunctionsApart(site, rest) }() // it refuses no event that a job can hold
	job := *site.Job
	s := situation{site: site, actor: site.Viewer(job.Actor)}
	s.actor.Override = job.Override
	if job.User != 0 {
		return s.resumeSweep(job)
	}
	root, _ := site.Entry(job.Before.ID)
	rest, _ = s.sweep(job, root)
	if len(rest) == 0 {
		// The job was begun under other rules. It still needs a last event.
		rest = append(rest, s.event(events.EntryDirected, root.ID))
	}
	return rest
}

// sweep judges each descendant after job.Done by the rights that the actor had
// before the command. root is as the command leaves it.
func (s situation) sweep(job state.Job, root state.Entry) (rest []*events.Event, leftAlone int) {
	ids, _ := s.site.Descendants(root.ID)
	slices.Sort(ids)
	first, _ := slices.BinarySearch(ids, job.Done+1)
	for _, id := range ids[first:] {
		entry, _ := s.site.Entry(id)
		guard := s.site.Guard(entry)
		if entry.Parent == root.ID {
			guard.ParentAuthor = job.Before.Author
		}
		data, due, withheld := carry(job, root, entry)
		kind := job.Kind
		if data.Held = s.carryHold(job, root, entry); data.Held != nil && !due {
			kind, due = events.EntryDirected, true
		}
		switch {
		case due && guard.Rights(s.actor).Has(access.Direct) && (s.actor.Override || !entry.Held):
			e := s.event(kind, id)
			e.Data = data
			rest = append(rest, e)
		case (due || withheld) && guard.Lists(s.actor):
			leftAlone++
		}
	}
	return rest, leftAlone
}

// carryHold gives a descendant's new hold, or nil for no change. An override holds
// all that it reaches, changed or not, or their authors could undo its purpose.
func (s situation) carryHold(job state.Job, root, entry state.Entry) *bool {
	switch {
	case !s.actor.Override:
	case root.Held && !entry.Held && (job.Kind != events.EntryRestored || entry.DeletedBy == job.Before.DeletedBy):
		return new(true)
	case !root.Held && entry.Held && !entry.Singled:
		return new(false)
	}
	return nil
}

// carry says whether a job has something to do to a descendant, and whether it
// holds part of the root's change back.
func carry(job state.Job, root, entry state.Entry) (data events.Data, due, withheld bool) {
	before := job.Before
	switch job.Kind {
	case events.EntryDeleted:
		return data, !entry.Deleted(), false
	case events.EntryRestored:
		return data, entry.DeletedBy == before.DeletedBy, false
	}

	// Deleted descendants are changed too, or a restore would publish them again.
	permissions, group := entry.Permissions&^(before.Permissions&^root.Permissions), entry.Group
	widened, regrouped := permissions|root.Permissions&^before.Permissions, group
	if root.Group != before.Group {
		regrouped = root.Group
	}
	if access.SameAudience(before.Guard(0), entry.Guard(0)) {
		permissions, group = widened, regrouped
	}
	if permissions != entry.Permissions {
		data.Permissions, due = &permissions, true
	}
	if group != entry.Group {
		data.Group, due = &group, true
	}
	return data, due, permissions != widened || group != regrouped
}
