package commands

import (
	"context"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/merge"
	"cadre/internal/state"
)

var errOverlap = fault.New(fault.Conflict, "someone else changed the same part of the body while you were editing")

// Edit replaces an entry's body, and needs e.
type Edit struct {
	Entry events.EntryID
	Body  string
	// Base, if set, is the version that was edited. Changes since then are merged by line.
	Base events.Seq

	merged *merged
}

func (c Edit) decide(s situation) ([]*events.Event, error) {
	entry, err := s.entry(c.Entry, access.Edit, "edit")
	if err != nil {
		return nil, err
	}
	body, err := cleanText(events.Body, c.Body)
	if err != nil {
		return nil, err
	}
	switch {
	case c.Base < 0 || c.Base > s.site.Seq:
		return nil, fault.New(fault.Invalid, "base %d is not a version of this site", c.Base)
	case entry.Executable != state.Plain && c.Base != 0 && c.Base < entry.Version && entry.BodyVersion < entry.Version:
		// It may have been plain text when they began, and saving would have them vouch for it as code.
		return nil, fault.New(fault.Conflict, "this is code, and its properties changed while you were editing; look at it again before you save")
	case c.Base == 0 || c.Base >= entry.BodyVersion:
	case !s.site.Guard(entry).Opens(s.site.Viewer(s.actor.User)):
		// Whether a merge succeeds would tell them about the text, and an override has logged no reading.
		return nil, fault.New(fault.Conflict, "the body has changed since that version, and is merged only for those whom its permissions let read it")
	case entry.Executable != state.Plain && entry.Editor != s.actor.User:
		// A merge would have them vouch for lines that they have not seen.
		return nil, fault.New(fault.Conflict, "someone else changed this code while you were editing, and code is not merged")
	case c.merged == nil || c.merged.into != entry.BodyVersion:
		return nil, c.needMerge(s, entry, body)
	default:
		body = c.merged.body
	}
	e, err := s.edited(entry, body)
	if err != nil {
		return nil, err
	}
	return only(e)
}

// merged is a body that holds an edit and all changes up to into.
type merged struct {
	body string
	into events.Seq
}

func (c Edit) needMerge(s situation, entry state.Entry, body string) error {
	user, now := s.actor.User, s.site.Seq
	return &textNeeded{entry.ID, func(ctx context.Context, texts Texts) (Command, error) {
		base, err := texts.Body(ctx, user, entry.ID, c.Base)
		if fault.Is(err, fault.NotFound) {
			return nil, errOverlap
		} else if err != nil {
			return nil, err
		}
		current, err := texts.Body(ctx, user, entry.ID, now)
		if err != nil {
			return nil, err
		}
		both, ok := merge.Lines(base, body, current)
		if !ok {
			return nil, errOverlap
		}
		c.merged = &merged{both, entry.BodyVersion}
		return c, nil
	}}
}

// edited gives the event that replaces a body. Code that the actor cannot vouch
// for becomes plain text, as Unix clears setuid.
func (s situation) edited(entry state.Entry, body string) (*events.Event, error) {
	e := s.event(events.EntryEdited, entry.ID)
	if err := setText(e, events.Body, body); err != nil {
		return nil, err
	}
	e.Data.Size = new(len(e.Text[events.Body].Value))
	if !s.vouches(int(entry.Executable), entry.Author) {
		e.Data.Executable = new(state.Plain)
	}
	return e, nil
}
