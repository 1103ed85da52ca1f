package entries

import (
	"cadre/events"
	"cadre/internal/diff"
)

// Difference is how an entry's texts changed between two versions, word by word.
type Difference struct {
	Title    []diff.Span `json:"title" nullable:"false"`
	Subtitle []diff.Span `json:"subtitle" nullable:"false"`
	Body     []diff.Span `json:"body" nullable:"false"`
}

// Difference compares an entry at two positions, both of which the viewer must
// be allowed to see. A from of 0 is before it existed, and a to of 0 is now.
func (v *View) Difference(id events.EntryID, from, to events.Seq) (Difference, error) {
	var before text
	after, err := v.text(id, to)
	if err == nil && from != 0 {
		before, err = v.text(id, from)
	}
	if err != nil {
		return Difference{}, err
	}
	return Difference{
		diff.Words(before.title, after.title), diff.Words(before.subtitle, after.subtitle), diff.Words(before.body, after.body),
	}, nil
}

// text gives the text of a version that the viewer may see.
func (v *View) text(id events.EntryID, at events.Seq) (text, error) {
	found, err := v.open(id, at)
	if err != nil {
		return text{}, err
	}
	return v.t.textAt(id, found.Version)
}
