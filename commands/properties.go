package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// The checks in this file hold for a property whether it is set at creation or directed later.

// checkGroup lets a user put an entry in a group of theirs, or in that of a
// parent which they may comment on. The second is how moderators keep their
// rights over replies.
func (s situation) checkGroup(group access.GroupID, parent events.EntryID) error {
	if group == 0 || s.actor.In(group) {
		return nil
	}
	if !s.site.HasGroup(group) {
		return fault.New(fault.Invalid, "there is no group %d", group)
	}
	if p, ok := s.site.Entry(parent); ok && p.Group == group && s.rights(p).Has(access.Comment) {
		return nil
	}
	return fault.New(fault.Forbidden, "you may put an entry only in a group that you belong to")
}

func (s situation) checkTemplate(id events.EntryID) error {
	if id == 0 {
		return nil
	}
	template, err := s.entry(id, access.Append, "use the template")
	if err != nil {
		return err
	}
	if template.Executable != state.Template {
		return fault.New(fault.Invalid, "entry %d is not a template", id)
	}
	return nil
}

// checkPriority keeps people from pinning themselves.
func (s situation) checkPriority(priority int, parent events.EntryID) error {
	if priority < -maxPriority || priority > maxPriority {
		return fault.New(fault.Invalid, "priority must be from %d to %d", -maxPriority, maxPriority)
	}
	if p, ok := s.site.Entry(parent); ok && !s.rights(p).Has(access.Direct) {
		return fault.New(fault.Forbidden, "setting a priority needs the right to direct the parent")
	}
	return nil
}

// vouches reports whether the actor's word is enough for code of this mode and author.
func (s situation) vouches(mode int, author access.UserID) bool {
	return mode == state.Plain ||
		!s.unvouched && s.actor.In(access.Scripters) && (mode != state.RunAsOwner || author == s.actor.User)
}

func (s situation) checkExecutable(mode int, author access.UserID) error {
	if err := checkMode(mode); err != nil {
		return err
	}
	if s.vouches(mode, author) {
		return nil
	}
	if s.actor.In(access.Scripters) {
		return fault.New(fault.Forbidden, "only its author may make a script run as its owner")
	}
	return fault.New(fault.Forbidden, "only scripters may make an entry executable")
}
