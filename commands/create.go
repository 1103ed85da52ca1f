package commands

import (
	"cmp"
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// Create makes an entry. With a Parent it is a comment, and needs c on that
// parent. The anonymous visitor chooses nothing but the text.
type Create struct {
	Parent                events.EntryID
	Title, Subtitle, Body string
	// Group and Permissions default to what the parent implies.
	Group       *events.GroupID
	Permissions *string
	Template    events.EntryID
	Executable  int
	Priority    int
}

func (c Create) decide(s situation) ([]*events.Event, error) {
	if s.actor.User == access.Anonymous {
		c = Create{Parent: c.Parent, Title: c.Title, Subtitle: c.Subtitle, Body: c.Body}
	}
	if c.Parent != 0 {
		if _, err := s.entry(c.Parent, access.Comment, "comment on"); err != nil {
			return nil, err
		}
	} else if s.actor.User == access.Anonymous {
		return nil, fault.New(fault.Forbidden, "sign in to create an entry")
	}
	if c.Group != nil {
		if err := s.checkGroup(*c.Group, c.Parent); err != nil {
			return nil, err
		}
	}
	if c.Priority != 0 {
		if err := s.checkPriority(c.Priority, c.Parent); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(s.checkTemplate(c.Template), s.checkExecutable(c.Executable, s.actor.User)); err != nil {
		return nil, err
	}
	e, err := c.event(s)
	if err != nil {
		return nil, err
	}
	return only(e)
}

// event fills in the defaults and applies the limits. It checks no rights.
func (c Create) event(s situation) (*events.Event, error) {
	if strings.TrimSpace(c.Title) == "" && strings.TrimSpace(c.Body) == "" {
		return nil, fault.New(fault.Invalid, "an entry needs a title or a body")
	}
	if err := checkDepth(s.site.Depth(c.Parent) + 1); err != nil {
		return nil, err
	}

	entry := state.Entry{ID: s.site.NextEntry(), Parent: c.Parent, Author: s.actor.User, Permissions: access.Parentless}
	parent, isComment := s.site.Entry(c.Parent)
	if entry.Group = parent.Group; c.Group != nil {
		entry.Group = *c.Group
	}
	var err error
	if c.Permissions != nil {
		if entry.Permissions, err = parsePermissions(*c.Permissions); err != nil {
			return nil, err
		}
	} else if isComment {
		entry.Permissions = access.ChildDefault(s.site.Guard(parent), entry.Author, entry.Group)
	}
	entry.Template, entry.Executable, entry.Priority = c.Template, int32(c.Executable), int32(c.Priority)
	return s.created(entry, c.Title, c.Subtitle, c.Body)
}

// created gives the event that makes an entry just so.
func (s situation) created(entry state.Entry, title, subtitle, body string) (*events.Event, error) {
	e := s.event(events.EntryCreated, entry.ID)
	if entry.Parent != 0 {
		e.Kind = events.EntryCommented
	}
	for _, text := range []struct {
		field events.Field
		value string
	}{{events.Title, title}, {events.Subtitle, subtitle}, {events.Body, body}} {
		if text.value == "" {
			continue
		}
		if err := setText(e, text.field, text.value); err != nil {
			return nil, err
		}
	}
	e.Data = events.Data{
		Parent: &entry.Parent, Group: &entry.Group, Author: &entry.Author, Template: &entry.Template,
		Executable: new(int(entry.Executable)), Permissions: &entry.Permissions, Priority: new(int(entry.Priority)),
		Size: new(len(e.Text[events.Body].Value)), Files: e.Data.Files,
	}
	return e, nil
}
