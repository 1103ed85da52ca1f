package state

import "cadre/events"

// Reads is what a run of code looked at. It may name entries that the run's
// viewer cannot read, so it must stay on the server.
type Reads struct {
	// At is the position that the run saw.
	At events.Seq
	// Entries were read or sought, and Lists had their children listed.
	Entries, Lists map[events.EntryID]bool
	// Any says that a change to any entry may matter.
	Any bool
}

// Outdates reports whether anything has happened that could have changed what a run read.
func (s *Site) Outdates(r Reads) bool {
	if s.Seq == r.At {
		return false
	} else if r.Any || s.LastGeneral > r.At {
		return true
	}
	for id := range r.Entries {
		if e, _ := s.Entry(id); e.Version > r.At {
			return true
		}
	}
	// A child that was listed and has left is among the Entries.
	for parent := range r.Lists {
		for _, child := range s.children[parent] {
			if s.Entries[child].Version > r.At {
				return true
			}
		}
	}
	return false
}
