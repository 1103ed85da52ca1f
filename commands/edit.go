package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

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
	case c.Base == 0 || c.Base >= entry.BodyVersion:
	case !s.rights(entry).Has(access.Read):
		// Whether a merge succeeds would tell them about the text.
		return nil, errOverlap
	case c.merged == nil || c.merged.into != entry.BodyVersion:
		return nil, &mergeNeeded{body: body, into: entry.BodyVersion, at: s.site.Seq}
	default:
		body = c.merged.body
	}
	e, err := s.edited(entry, body)
	if err != nil {
		return nil, err
	}
	return only(e)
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
