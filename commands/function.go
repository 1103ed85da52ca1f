package commands

import (
	"context"
	"slices"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// errTitleTaken does not say by which function, since that one may be hidden.
var errTitleTaken = fault.New(fault.NameTaken, "another function has that title; choose a different one")

// keepFunctionsApart keeps a function's title unique among those that are not
// deleted. Where nobody could choose another title, as in a restore, the entry
// becomes plain text instead.
func keepFunctionsApart(site *state.Site, all []*events.Event) error {
	var claimed []state.FunctionTitle
	for _, e := range all {
		before, _ := site.Entry(e.Entry)
		after := before.Apply(e)
		if after.Executable != state.Function || e.Kind != events.EntryRestored && !e.HasText(events.Title) {
			continue
		}
		title, titled := site.TitleAfter(e)
		same := func(other state.FunctionTitle) bool { return other.Digest == title.Digest }
		switch {
		case !titled:
		case !site.TitleTaken(title, e.Entry) && !slices.ContainsFunc(claimed, same):
			claimed = append(claimed, title)
		case e.Kind == events.EntryRestored || e.Via.Import != "":
			e.Data.Executable = new(state.Plain)
		default:
			return errTitleTaken
		}
	}
	return nil
}

// fetchedTitle is an entry's title at one of its versions.
type fetchedTitle struct {
	text    string
	version events.Seq
}

// nameFunction has the event that makes a function state its title, which the decision state otherwise lacks.
func (c Direct) nameFunction(s situation, _ state.Entry, e *events.Event) error {
	if e.Data.Executable == nil || *e.Data.Executable != state.Function || e.HasText(events.Title) {
		return nil
	}
	entry, _ := s.site.Entry(c.Entry)
	if c.title == nil || c.title.version != entry.Version {
		return &textNeeded{entry.ID, func(ctx context.Context, texts Texts) (Command, error) {
			text, err := texts.Title(ctx, entry.ID, entry.Version)
			c.title = &fetchedTitle{text, entry.Version}
			return c, err
		}}
	}
	if c.title.text != "" {
		e.SetText(events.Title, c.title.text)
	}
	return nil
}
