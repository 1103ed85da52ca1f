package commands

import (
	"fmt"
	"strings"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/internal/state"
)

// The commands in this file record what happened elsewhere, so they check limits
// and no rights. Only an operator's import may issue them. They refer to each
// other by Source, so an importer can send many without waiting for ids.

// An imported time must be one that every read model can hold.
const (
	minYear = 1970
	maxYear = 2200
)

// Origin is where and when an imported thing happened.
type Origin struct {
	// Source is the row's permanent key. A command whose Source is on the log writes nothing.
	Source string
	At     time.Time
}

func (o Origin) source() string { return o.Source }

// mark stamps a command's events with their origin.
func (o Origin) mark(all ...*events.Event) ([]*events.Event, error) {
	if year := o.At.UTC().Year(); o.Source == "" || year < minYear || year > maxYear {
		return nil, fault.New(fault.Invalid, "an import needs a source key and a time in the years %d to %d", minYear, maxYear)
	}
	for _, e := range all {
		e.At, e.Via.Import = o.At, o.Source
	}
	return all, nil
}

// FindImport writes nothing. Its result is Repeated, and names what was made, if Source is on the log.
type FindImport struct{ Source string }

func (c FindImport) source() string { return c.Source }

func (FindImport) decide(situation) ([]*events.Event, error) { return nil, nil }

// CheckImportText gives the refusal that a text would meet, so that an importer can plan around it.
func CheckImportText(field events.Field, text string) error {
	_, err := cleanText(field, text)
	return err
}

// ImportUser makes an account that cannot sign in. Its name is the nearest free one to DisplayName.
type ImportUser struct {
	Origin
	DisplayName string
}

func (c ImportUser) decide(s situation) ([]*events.Event, error) {
	const suffixRoom = 20
	name := names.Suggest(c.DisplayName, names.MaxLength)
	// Starting at the new user's id, the first suffix is nearly always free.
	for n := s.site.NextUser(); !s.nameIsFree(name, false); n++ {
		name = fmt.Sprintf("%s-%d", names.Suggest(c.DisplayName, names.MaxLength-suffixRoom), n)
	}
	all, err := s.registered(name)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(c.DisplayName) != "" {
		if err := setText(all[0], events.DisplayName, c.DisplayName); err != nil {
			return nil, err
		}
	}
	return c.mark(all...)
}

// ImportBoard makes a public board under Home.
type ImportBoard struct {
	Origin
	Title, Subtitle, Body string
}

func (c ImportBoard) decide(s situation) ([]*events.Event, error) {
	e, err := s.created(board(s.site.NextEntry()), c.Title, c.Subtitle, c.Body)
	if err != nil {
		return nil, err
	}
	return c.mark(e)
}

// ImportEntry makes a child with the default permissions. Parent and Author are
// Sources; with no Author it is anonymous.
type ImportEntry struct {
	Origin
	Parent, Author string
	Title, Body    string
}

func (c ImportEntry) decide(s situation) ([]*events.Event, error) {
	s, parent, err := s.imported(c.Author, c.Parent)
	if err != nil {
		return nil, err
	}
	e, err := Create{Parent: parent.ID, Title: c.Title, Body: c.Body}.event(s)
	if err != nil {
		return nil, err
	}
	return c.mark(e)
}

// ImportEdit replaces an imported entry's body. Entry, Editor and Follows are Sources.
type ImportEdit struct {
	Origin
	Entry, Editor string
	// Follows, if set, is the revision before this one, which must be on the log.
	Follows string
	Body    string
}

func (c ImportEdit) decide(s situation) ([]*events.Event, error) {
	s, entry, err := s.revised(c.Editor, c.Entry, c.Follows)
	if err != nil {
		return nil, err
	}
	e, err := s.edited(entry, c.Body)
	if err != nil {
		return nil, err
	}
	return c.mark(e)
}

// ImportTitle replaces an imported entry's title. Its Sources are as in ImportEdit.
type ImportTitle struct {
	Origin
	Entry, Editor string
	Follows       string
	Title         string
}

func (c ImportTitle) decide(s situation) ([]*events.Event, error) {
	s, entry, err := s.revised(c.Editor, c.Entry, c.Follows)
	if err != nil {
		return nil, err
	}
	e := s.event(events.EntryDirected, entry.ID)
	if err := setText(e, events.Title, c.Title); err != nil {
		return nil, err
	}
	return c.mark(e)
}

// imported finds an imported entry, and makes an imported user the actor, without their groups.
func (s situation) imported(user, entry string) (situation, state.Entry, error) {
	who, known := s.site.Imported(user)
	if user != "" && (!known || who.User == 0) {
		return s, state.Entry{}, fault.New(fault.NotFound, "its author was not imported")
	}
	s.actor = access.Viewer{User: who.User}
	what, _ := s.site.Imported(entry)
	found, ok := s.site.Entry(what.Entry)
	switch {
	case !ok:
		return s, found, fault.New(fault.NotFound, "the post that it belongs to was not imported")
	case found.Deleted():
		return s, found, fault.New(fault.Forbidden, "the post that it belongs to has been deleted here")
	}
	return s, found, nil
}

// revised is imported for a revision. One request of a batch can fail while the
// next goes through, so a revision is refused until the one that it follows is logged.
func (s situation) revised(editor, entry, follows string) (situation, state.Entry, error) {
	s, found, err := s.imported(editor, entry)
	if _, logged := s.site.Imported(follows); err == nil && follows != "" && !logged {
		err = fault.New(fault.Conflict, "the revision before it was not imported")
	}
	return s, found, err
}
