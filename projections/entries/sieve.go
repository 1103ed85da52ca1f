package entries

import (
	"cadre/events"
)

// Scope narrows a search. A zero field allows any.
type Scope struct {
	// Under is an entry, such as a board, with all that is under it.
	Under  events.EntryID
	Author events.UserID
}

// Sieve picks, out of ids from some other model, the entries that are in a scope
// and in its viewer's lists. It lasts as long as its view.
type Sieve struct {
	view  *View
	scope Scope
	// authors and within remember what was learnt of parents.
	authors map[events.EntryID]events.UserID
	within  map[events.EntryID]bool
}

// Sieve makes a sieve. The viewer must be able to read the entry that it looks under.
func (v *View) Sieve(scope Scope) (*Sieve, error) {
	if scope.Under != 0 {
		if _, err := v.open(scope.Under, 0); err != nil {
			return nil, err
		}
	}
	return &Sieve{v, scope, map[events.EntryID]events.UserID{}, map[events.EntryID]bool{0: false, scope.Under: true}}, nil
}

// Each visits those of the ids that pass, in the order given, until visit returns false.
func (s *Sieve) Each(ids []events.EntryID, visit func(events.EntryID, Text) bool) error {
	for _, id := range ids {
		var e version
		if _, err := s.view.t.Row(`SELECT `+columns+` FROM entries WHERE id = ?`, []any{id}, fields(&e.Entry)...); err != nil {
			return err
		}
		passes, err := s.passes(e)
		if err != nil {
			return err
		} else if !passes {
			continue
		}
		var text Text
		_, err = s.view.t.Row(`SELECT title, subtitle, body FROM entries WHERE id = ?`, []any{id}, &text.Title, &text.Subtitle, &text.Body)
		if err != nil || !visit(id, text) {
			return err
		}
	}
	return nil
}

func (s *Sieve) passes(e version) (_ bool, err error) {
	if s.scope.Author != 0 && e.Author != s.scope.Author {
		return false, nil
	}
	var known bool
	if e.parentAuthor, known = s.authors[e.Parent]; !known {
		if e.parentAuthor, err = s.view.t.authorAt(e.Parent, forever); err != nil {
			return false, err
		}
		s.authors[e.Parent] = e.parentAuthor
	}
	if !e.guard().Lists(s.view.viewer) {
		return false, nil
	}
	if s.scope.Under == 0 || e.ID == s.scope.Under {
		return true, nil
	}
	return s.isWithin(e.Parent)
}

func (s *Sieve) isWithin(id events.EntryID) (bool, error) {
	var path []events.EntryID
	for {
		if answer, known := s.within[id]; known {
			for _, passed := range path {
				s.within[passed] = answer
			}
			return answer, nil
		}
		e, err := s.view.t.entryAt(id, forever)
		if err != nil {
			return false, err
		}
		path, id = append(path, id), e.Parent
	}
}
