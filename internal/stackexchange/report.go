package stackexchange

import (
	"fmt"
	"slices"
	"strings"

	"cadre/events"
)

const (
	// maxReasons is how many reasons a list tells apart. The rest count as otherReasons.
	maxReasons   = 30
	otherReasons = "other reasons"
	// maxExamples is how many places are kept for each reason.
	maxExamples = 5
)

// Report says what one run wrote, and what it found wrong with the dump.
type Report struct {
	Board events.EntryID `json:"board"`
	// Entries is Questions, Answers and Comments together.
	Entries int `json:"entries"`
	// Revisions counts edits and rollbacks of bodies.
	Revisions int `json:"revisions"`
	// Users counts the accounts made.
	Users int `json:"users"`
	// Skipped counts the posts, comments and revisions that are not on the site.
	Skipped int `json:"skipped"`

	Questions    int `json:"questions"`
	Answers      int `json:"answers"`
	Comments     int `json:"comments"`
	TitleChanges int `json:"title_changes"`
	// Present counts the posts, comments and revisions that an earlier run wrote.
	Present int `json:"present"`
	// Repaired counts the rows that could be used only with a change.
	Repaired int `json:"repaired"`

	// Skips and Repairs explain Skipped and Repaired. Warnings are about anything else.
	Skips    Reasons `json:"skips"`
	Repairs  Reasons `json:"repairs"`
	Warnings Reasons `json:"warnings"`

	// Seq is a log position at which all that the run wrote is done.
	Seq events.Seq `json:"seq"`
}

// Reasons lists what happened to rows, in the order in which each first did.
type Reasons []Reason

// Reason is something that happened to Count rows, with the first few of them.
type Reason struct {
	Reason   string  `json:"reason"`
	Count    int     `json:"count"`
	Examples []Place `json:"examples"`
}

// Place is where a row starts. Row is its id, or 0 if that could not be read.
type Place struct {
	File string `json:"file"`
	Line int    `json:"line"`
	Row  int64  `json:"row,omitempty"`
}

func (p Place) String() string {
	if p.Row == 0 {
		return fmt.Sprintf("%s line %d", p.File, p.Line)
	}
	return fmt.Sprintf("%s line %d (id %d)", p.File, p.Line, p.Row)
}

func (all *Reasons) add(reason string, at Place) {
	i := slices.IndexFunc(*all, func(r Reason) bool { return r.Reason == reason })
	if i < 0 && len(*all) >= maxReasons && reason != otherReasons {
		all.add(otherReasons, at)
		return
	}
	if i < 0 {
		i, *all = len(*all), append(*all, Reason{Reason: reason})
	}
	r := &(*all)[i]
	if r.Count++; len(r.Examples) < maxExamples {
		r.Examples = append(r.Examples, at)
	}
}

func (r *Report) wrote(k kind) {
	switch k {
	case question:
		r.Questions++
	case answer:
		r.Answers++
	case comment:
		r.Comments++
	case bodyEdit:
		r.Revisions++
	case titleEdit:
		r.TitleChanges++
	}
	r.Entries = r.Questions + r.Answers + r.Comments
}

// String gives the summary for a person, without a final line end.
func (r Report) String() string {
	var out strings.Builder
	if r.Entries+r.Revisions+r.TitleChanges+r.Users == 0 {
		fmt.Fprintf(&out, "Nothing new for the board at /e/%d.", r.Board)
	} else {
		fmt.Fprintf(&out, "Imported into the board at /e/%d:\n  %s, %s and %s\n  %s and %s\n  %s", r.Board,
			counted(r.Questions, "question"), counted(r.Answers, "answer"), counted(r.Comments, "comment"),
			counted(r.Revisions, "body revision"), counted(r.TitleChanges, "title change"), counted(r.Users, "new account"))
	}
	if r.Present > 0 {
		fmt.Fprintf(&out, "\nAlready there: %s.", counted(r.Present, "row"))
	}
	r.Skips.describe(&out, "Skipped "+counted(r.Skipped, "row"))
	r.Repairs.describe(&out, "Repaired "+counted(r.Repaired, "row"))
	r.Warnings.describe(&out, "Warnings")
	return out.String()
}

func (all Reasons) describe(out *strings.Builder, heading string) {
	if len(all) > 0 {
		fmt.Fprintf(out, "\n%s:", heading)
	}
	for _, r := range all {
		fmt.Fprintf(out, "\n  %s (%d)", r.Reason, r.Count)
		for _, place := range r.Examples {
			fmt.Fprintf(out, "\n    %s", place)
		}
		if more := r.Count - len(r.Examples); more > 0 {
			fmt.Fprintf(out, "\n    and %d more", more)
		}
	}
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
