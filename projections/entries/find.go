package entries

import (
	"strings"
	"unicode/utf8"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

const (
	// maxPhrase is the longest text that can be looked for, in bytes.
	maxPhrase = 1024
	// maxFinds is how many places one search gives. Erasing them makes room for the rest.
	maxFinds = 1000
	// excerptReach is how many characters an excerpt has on each side of the phrase.
	excerptReach = 40
)

// Find is a text of one revision that holds all or part of a phrase.
type Find struct {
	Entry   events.EntryID `json:"entry"`
	Seq     events.Seq     `json:"seq"`
	Field   events.Field   `json:"field"`
	Excerpt string         `json:"excerpt"`
}

// Finds is what a search for a phrase gave.
type Finds struct {
	Items []Find `json:"items" nullable:"false"`
	More  bool   `json:"more" doc:"There are others, which show once these are erased"`
}

// Find looks for a phrase, in any case, in every revision of an entry, or with 0
// of the whole site. It finds one that was built up by several appends too. It
// reads private text, so it is for an admin with an override.
func (v *View) Find(phrase string, id events.EntryID) (Finds, error) {
	if !v.viewer.Override || !v.viewer.In(access.Admins) {
		return Finds{}, fault.New(fault.Forbidden, "only an admin with a reason may search all revisions")
	}
	if err := CheckPhrase(phrase); err != nil {
		return Finds{}, err
	}
	f := finder{phrase: strings.ToLower(strings.ReplaceAll(phrase, "\r\n", "\n")), found: []Find{}, noted: map[Find]bool{}}
	first, last := id, id
	if id == 0 {
		last = forever
	}
	var at Find
	var kind events.Kind
	var own [3]*string
	err := v.t.Each(`SELECT id, version, kind, title, subtitle, body FROM revisions WHERE id BETWEEN ? AND ? ORDER BY id, version`,
		[]any{first, last}, []any{&at.Entry, &at.Seq, &kind, &own[0], &own[1], &own[2]}, func() bool {
			if kind == events.EntryCreated || kind == events.EntryCommented {
				f.tail = nil
			}
			for i, field := range textFields {
				if at.Field = field; own[i] != nil {
					f.look(at, *own[i], kind == events.EntryAppended)
				}
			}
			return len(f.found) <= maxFinds
		})
	return Finds{f.found[:min(len(f.found), maxFinds)], len(f.found) > maxFinds}, err
}

// CheckPhrase says whether a text can be looked for.
func CheckPhrase(phrase string) error {
	if strings.TrimSpace(phrase) == "" || len(phrase) > maxPhrase || !utf8.ValidString(phrase) {
		return fault.New(fault.Invalid, "the text to look for must be from 1 to %d bytes of UTF-8, and not blank", maxPhrase)
	}
	return nil
}

type finder struct {
	phrase string
	found  []Find
	noted  map[Find]bool
	// tail is the last pieces of the body so far: enough to hold the start of a phrase.
	tail []piece
}

type piece struct {
	at          Find
	text, lower string
}

func (f *finder) look(at Find, text string, appended bool) {
	pieces := []piece{{at, text, strings.ToLower(text)}}
	if appended {
		pieces = append(f.tail, pieces...)
	}
	var joined strings.Builder
	for _, p := range pieces {
		joined.WriteString(p.lower)
	}
	// Only a phrase that ends in the newest piece is news.
	start := max(0, joined.Len()-len(pieces[len(pieces)-1].lower)-len(f.phrase)+1)
	if i := strings.Index(joined.String()[start:], f.phrase); i >= 0 {
		offset := start + i
		for _, p := range pieces {
			if offset < len(p.lower) && p.lower != "" && !f.noted[p.at] {
				f.noted[p.at] = true
				p.at.Excerpt = p.excerpt(max(offset, 0), f.phrase)
				f.found = append(f.found, p.at)
			}
			offset -= len(p.lower)
		}
	}
	if at.Field == events.Body {
		for size := joined.Len(); size-len(pieces[0].lower) >= len(f.phrase); pieces = pieces[1:] {
			size -= len(pieces[0].lower)
		}
		f.tail = pieces
	}
}

// excerpt counts in characters, which lowering the case leaves in their places.
func (p piece) excerpt(offset int, phrase string) string {
	text, at := []rune(p.text), utf8.RuneCountInString(p.lower[:offset])
	return string(text[max(0, at-excerptReach):min(len(text), at+utf8.RuneCountInString(phrase)+excerptReach)])
}
