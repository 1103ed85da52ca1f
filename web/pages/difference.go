package pages

import (
	"slices"

	"cadre/internal/diff"
	"cadre/projections/entries"
)

// textChange is one of an entry's texts, with what was taken out and put in.
type textChange struct {
	Name  string
	Spans []diff.Span
}

// changesIn leaves out the texts that are the same on both sides.
func changesIn(d entries.Difference) []textChange {
	return slices.DeleteFunc([]textChange{{"Title", d.Title}, {"Subtitle", d.Subtitle}, {"Body", d.Body}}, func(c textChange) bool {
		return !slices.ContainsFunc(c.Spans, func(s diff.Span) bool { return s.Op != diff.Same })
	})
}
