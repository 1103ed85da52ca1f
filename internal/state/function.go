package state

import (
	"slices"

	"cadre/events"
)

// FunctionTitle stands for a function's title, and names the event that holds it.
type FunctionTitle struct {
	Digest digest
	Seq    events.Seq
}

// TitleAfter gives what a function is called after one of its events, and whether it has a title then.
func (s *Site) TitleAfter(e *events.Event) (FunctionTitle, bool) {
	if text, ok := e.Text[events.Title]; ok {
		return FunctionTitle{digestOf(text.Value), e.Seq}, text.Value != ""
	}
	title, ok := s.Functions[e.Entry]
	return title, ok && !slices.ContainsFunc(e.Data.Erased, func(target events.Erasure) bool {
		return target.Seq == title.Seq && slices.Contains(target.Fields, events.Title)
	})
}

// TitleTaken reports whether a function other than id, and not deleted, has a title.
func (s *Site) TitleTaken(title FunctionTitle, id events.EntryID) bool {
	for other, held := range s.Functions {
		if held.Digest == title.Digest && other != id && !s.Entries[other].Deleted() {
			return true
		}
	}
	return false
}

func (s *Site) keepFunctions(e *events.Event) {
	before, had := s.Functions[e.Entry]
	var after FunctionTitle
	var has bool
	if entry, _ := s.Entry(e.Entry); entry.Executable == Function {
		after, has = s.TitleAfter(e)
	}
	if id := e.Entry; had || has {
		s.setFunction(id, after, has)
		s.onUndo(func() { s.setFunction(id, before, had) })
	}
}

func (s *Site) setFunction(id events.EntryID, title FunctionTitle, has bool) {
	if delete(s.Functions, id); has {
		s.Functions[id] = title
	}
}

// hasFunctionsOf allows for titles that a replay lacks, since they have been erased.
func (s *Site) hasFunctionsOf(replayed *Site) bool {
	for id, title := range replayed.Functions {
		if s.Functions[id] != title {
			return false
		}
	}
	return true
}
