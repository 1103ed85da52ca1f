// Package diff shows how one text became another, word by word.
package diff

import (
	"slices"
	"strings"
	"unicode"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// Op says which of the two texts a span belongs to.
type Op string

// The spans marked Same and Removed spell the old text; Same and Added spell the new.
const (
	Same    Op = "same"
	Removed Op = "removed"
	Added   Op = "added"
)

// Span is a run of text.
type Span struct {
	Op   Op     `json:"op" enum:"same,removed,added"`
	Text string `json:"text"`
}

// Words compares lines, and then the words of the lines that differ. The search
// is bounded, so very different texts give spans that are right but not the shortest.
func Words(before, after string) []Span {
	spans := []Span{}
	add := func(op Op, text string) {
		if text != "" {
			spans = append(spans, Span{op, text})
		}
	}
	lines := func(text string) []string { return slices.Collect(strings.Lines(text)) }
	walk(lines(before), lines(after), add, func(removed, added string) {
		walk(words(removed), words(added), add, func(removed, added string) {
			add(Removed, removed)
			add(Added, added)
		})
	})
	return tidy(spans)
}

func walk(a, b []string, add func(Op, string), changed func(removed, added string)) {
	at := 0
	for _, d := range lcs.DiffLines(a, b) {
		add(Same, strings.Join(a[at:d.Start], ""))
		changed(strings.Join(a[d.Start:d.End], ""), strings.Join(b[d.ReplStart:d.ReplEnd], ""))
		at = d.End
	}
	add(Same, strings.Join(a[at:], ""))
}

// words splits text into runs of letters and digits, and single other characters.
// Scripts that are written without spaces go character by character.
func words(text string) (all []string) {
	start, inWord := 0, false
	for i, c := range text {
		joins := unicode.In(c, unicode.Letter, unicode.Digit) && !unicode.In(c, unicode.Han, unicode.Hiragana, unicode.Katakana)
		if unicode.IsMark(c) || inWord && (c == '\'' || c == '’') {
			continue
		}
		if i > start && (!joins || !inWord) {
			all, start = append(all, text[start:i]), i
		}
		inWord = joins
	}
	if start < len(text) {
		all = append(all, text[start:])
	}
	return all
}

// tidy joins changes that only a space keeps apart, so that a rewritten phrase reads as one.
func tidy(spans []Span) []Span {
	out := []Span{}
	var same, removed, added strings.Builder
	flush := func(op Op, text *strings.Builder) {
		if text.Len() > 0 {
			out = append(out, Span{op, text.String()})
			text.Reset()
		}
	}
	for i, span := range spans {
		between := span.Text == " " && i > 0 && spans[i-1].Op != Same && i+1 < len(spans) && spans[i+1].Op != Same
		if span.Op == Same && !between {
			flush(Removed, &removed)
			flush(Added, &added)
			same.WriteString(span.Text)
			continue
		}
		flush(Same, &same)
		if span.Op != Added {
			removed.WriteString(span.Text)
		}
		if span.Op != Removed {
			added.WriteString(span.Text)
		}
	}
	flush(Same, &same)
	flush(Removed, &removed)
	flush(Added, &added)
	return out
}
