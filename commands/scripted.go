package commands

import (
	"fmt"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/octavia"
	"cadre/internal/state"
)

// scripted is one write by code, with the authority that it was given under.
type scripted struct {
	as events.UserID
	octavia.Write
}

// decide judges it as the ordinary command of its authority. The situation's actor is the viewer.
func (w scripted) decide(s situation) (*events.Event, error) {
	viewer := s.actor.User
	if user := s.site.Users[w.as]; user.Suspended || user.Erased {
		return nil, fault.Suspended
	}
	// Only an owner who runs their own script can answer for both the code and what it was sent.
	script, _ := s.site.Entry(events.EntryID(w.Script))
	s.actor, s.unvouched = s.site.Viewer(w.as), w.as != viewer || script.Executable != state.RunAsOwner
	command, err := w.command()
	if err != nil {
		return nil, err
	}
	all, err := command.decide(s)
	if err != nil {
		return nil, err
	}
	e := all[0]
	e.Via.Script, e.Via.Viewer = script.ID, viewer
	return e, keepFunctionsApart(s.site, all)
}

// command gives one that makes exactly one event, and needs no text fetched.
func (w scripted) command() (Command, error) {
	id := events.EntryID(w.Entry)
	switch w.Verb {
	case octavia.Create:
		create := Create{Parent: id, Title: w.Title, Body: w.Text}
		if w.Permissions != "" {
			create.Permissions = &w.Permissions
		}
		return create, nil
	case octavia.Edit:
		return Edit{Entry: id, Body: w.Text}, nil
	case octavia.Append:
		return Append{Entry: id, Text: w.Text}, nil
	case octavia.Delete:
		return Delete{Entry: id}, nil
	}
	direct := Direct{Entry: id}
	switch w.Field {
	case "title":
		direct.Title = &w.Text
	case "subtitle":
		direct.Subtitle = &w.Text
	case "permissions":
		direct.Permissions = &w.Text
	case "parent":
		direct.Parent = new(events.EntryID(w.Number))
	case "group":
		direct.Group = new(events.GroupID(w.Number))
	case "template":
		direct.Template = new(events.EntryID(w.Number))
	case "priority":
		direct.Priority = new(int(w.Number))
	default:
		return nil, fmt.Errorf("code cannot %s %q", w.Verb, w.Field)
	}
	return direct, nil
}

// suppose applies an event within state.Site.Try, so that later decisions see it.
func (s situation) suppose(e *events.Event) error {
	stamp([]*events.Event{e}, s.site.Seq+1, s.site.Seq, s.now)
	return s.site.Apply(e)
}
