package state

import (
	"errors"
	"fmt"
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/names"
)

var errImpossible = errors.New("it names something that does not exist, or an id out of turn")

// Apply adds the next event. It changes nothing if it fails.
func (s *Site) Apply(e *events.Event) error {
	seq, job := s.Seq, s.Job
	before, _ := s.Entry(e.Entry)
	if err := s.applyKind(e); err != nil {
		return fmt.Errorf("cannot apply event %d (%s): %w", e.Seq, e.Kind, err)
	}
	s.onUndo(func() { s.Seq, s.Job = seq, job })
	s.Seq = e.Seq

	switch {
	case e.Last:
		s.Job = nil
	case e.Data.Recursive != nil:
		s.Job = &Job{Command: e.Command, Kind: e.Kind, Actor: e.Actor, Override: e.Via.Override, Before: before}
	case e.Data.Sweep != nil:
		s.Job = &Job{Command: e.Command, Kind: e.Kind, Actor: e.Actor, Override: true, User: e.User}
	case job != nil:
		next := *job
		next.Done = e.Entry
		s.Job = &next
	}
	if e.Via.Import != "" && e.Seq == e.Command {
		source := digestOf(e.Via.Import)
		s.Imports[source] = Import{e.User, e.Entry}
		s.onUndo(func() { delete(s.Imports, source) })
	}
	if general := s.LastGeneral; e.Entry == 0 {
		s.LastGeneral = e.Seq
		s.onUndo(func() { s.LastGeneral = general })
	}
	s.keepFunctions(e)
	s.keepTickets(e)
	s.keepReceipt(e)
	return nil
}

func (s *Site) applyKind(e *events.Event) error {
	switch e.Kind {
	case events.SiteFounded, events.SiteRestored, events.OverrideUsed:
		return nil
	case events.InvitationIssued, events.InvitationWithdrawn:
		return nil
	case events.SiteConfigured:
		return s.configure(e)
	case events.UserResetIssued, events.UserPasswordChanged, events.UserSuspended, events.UserReinstated:
		return s.changeUser(e)
	case events.UserRegistered:
		return s.addUser(e)
	case events.UserErased:
		return s.eraseUser(e)
	case events.GroupFounded:
		return s.addGroup(e)
	case events.GroupJoined, events.GroupLeft:
		return s.changeMembership(e)
	case events.EntryCreated, events.EntryCommented:
		return s.addEntry(e)
	case events.EntryEdited, events.EntryAppended, events.EntryDirected,
		events.EntryDeleted, events.EntryRestored, events.EntryErased:
		return s.changeEntry(e)
	}
	return errors.New("this kind needs a newer version of Cadre")
}

func (s *Site) addUser(e *events.Event) error {
	if e.User != s.NextUser() {
		return errImpossible
	}
	name := e.Text[events.Name].Value
	s.Users = append(s.Users, User{Name: name, Inbox: e.Data.Inbox, Registered: e.Seq, Login: e.Data.Login})
	s.onUndo(func() { s.Users = s.Users[:e.User] })
	s.claim(s.userNames, name)
	return nil
}

func (s *Site) changeUser(e *events.Event) error {
	if e.User == access.Anonymous || !s.HasUser(e.User) {
		return errImpossible
	}
	before, user := s.Users[e.User], &s.Users[e.User]
	switch e.Kind {
	case events.UserPasswordChanged:
		user.Login = e.Data.Login
	case events.UserReinstated:
		user.Suspended = false
	case events.UserSuspended:
		if !user.Suspended {
			user.Suspended, user.Sweeps = true, nil
		}
		if e.Data.Sweep != nil {
			user.Sweeps = append(slices.Clip(user.Sweeps), e.Command)
		}
	}
	s.onUndo(func() { s.Users[e.User] = before })
	return nil
}

// eraseUser frees the name. On a replay it was never known, which comes to the same.
func (s *Site) eraseUser(e *events.Event) error {
	if !s.HasUser(e.User) {
		return errImpossible
	}
	before := s.Users[e.User]
	s.Users[e.User].Name, s.Users[e.User].Erased = "", true
	s.onUndo(func() { s.Users[e.User] = before })
	for _, shape := range names.Shapes(before.Name) {
		if s.userNames[shape] {
			delete(s.userNames, shape)
			s.onUndo(func() { s.userNames[shape] = true })
		}
	}
	return nil
}

func (s *Site) addGroup(e *events.Event) error {
	if e.Group != s.NextGroup() {
		return errImpossible
	}
	name := e.Text[events.Name].Value
	s.Groups = append(s.Groups, Group{Name: name, Founder: e.Actor})
	s.onUndo(func() { s.Groups = s.Groups[:e.Group] })
	s.claim(s.groupNames, name)
	return nil
}

func (s *Site) claim(set map[string]bool, name string) {
	if name == "" {
		return
	}
	for _, shape := range names.Shapes(name) {
		if !set[shape] {
			set[shape] = true
			s.onUndo(func() { delete(set, shape) })
		}
	}
}

func (s *Site) changeMembership(e *events.Event) error {
	if !s.HasUser(e.User) || !s.HasGroup(e.Group) {
		return errImpossible
	}
	before, size := s.Users[e.User].Groups, s.Groups[e.Group].Size
	after := slices.DeleteFunc(slices.Clone(before), func(g access.GroupID) bool { return g == e.Group })
	if e.Kind == events.GroupJoined {
		after = append(after, e.Group)
	}
	s.Users[e.User].Groups, s.Groups[e.Group].Size = after, size+len(after)-len(before)
	s.onUndo(func() { s.Users[e.User].Groups, s.Groups[e.Group].Size = before, size })
	return nil
}

func (s *Site) addEntry(e *events.Event) error {
	entry := Entry{}.Apply(e)
	if entry.ID != s.NextEntry() || entry.Parent < 0 || entry.Parent >= entry.ID {
		return errImpossible
	}
	s.Entries = append(s.Entries, entry)
	s.link(entry.Parent, entry.ID)
	s.onUndo(func() {
		s.unlink(entry.Parent, entry.ID)
		s.Entries = s.Entries[:entry.ID]
	})
	if before := s.Reports; e.Data.Reports {
		s.Reports = entry.ID
		s.onUndo(func() { s.Reports = before })
	}
	return nil
}

func (s *Site) changeEntry(e *events.Event) error {
	before, ok := s.Entry(e.Entry)
	after := before.Apply(e)
	if !ok || after.Parent < 0 || after.Parent >= s.NextEntry() ||
		after.Parent != before.Parent && s.Within(after.Parent, after.ID) {
		return errImpossible
	}
	s.replace(before, after)
	s.onUndo(func() { s.replace(after, before) })
	return nil
}

func (s *Site) replace(from, to Entry) {
	if from.Parent != to.Parent {
		s.unlink(from.Parent, from.ID)
		s.link(to.Parent, to.ID)
	}
	s.Entries[to.ID] = to
}

func (s *Site) link(parent, child events.EntryID) {
	if parent != 0 {
		s.children[parent] = append(s.children[parent], child)
	}
}

func (s *Site) unlink(parent, child events.EntryID) {
	siblings := s.children[parent]
	for i, id := range slices.Backward(siblings) {
		if id == child {
			s.children[parent] = slices.Delete(siblings, i, i+1)
			return
		}
	}
}

// Begin makes what is applied from now on tentative, until Commit or Rollback.
func (s *Site) Begin() { s.tentative = true }

// Commit keeps what was applied since Begin.
func (s *Site) Commit() {
	clear(s.undo)
	s.undo, s.tentative = s.undo[:0], false
}

// Rollback returns to the state at Begin.
func (s *Site) Rollback() {
	for _, undo := range slices.Backward(s.undo) {
		undo()
	}
	s.Commit()
}

// Try runs fn, and then undoes all that it applied, whether or not Begin was called.
func (s *Site) Try(fn func()) {
	kept, tentative := len(s.undo), s.tentative
	s.tentative = true
	defer func() {
		for _, undo := range slices.Backward(s.undo[kept:]) {
			undo()
		}
		s.undo, s.tentative = slices.Delete(s.undo, kept, len(s.undo)), tentative
	}()
	fn()
}

func (s *Site) onUndo(undo func()) {
	if s.tentative {
		s.undo = append(s.undo, undo)
	}
}
