package search

import (
	"encoding/hex"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"cadre/internal/fault"
)

const (
	// maxQuery is the longest query, in characters.
	maxQuery = 200
	// maxKey is how many bytes of a word the index keeps.
	maxKey = 48
	// loose is the punctuation of a sentence, which is no part of the word beside it.
	loose = `.,;:!?'"()[]{}*_-^。、`
)

// term is a word or a phrase that a result must hold.
type term []token

// parse splits a query at spaces, but not inside a pair of quotes. No character is an operator.
func parse(query string) ([]term, error) {
	if strings.TrimSpace(query) == "" || utf8.RuneCountInString(query) > maxQuery || !utf8.ValidString(query) {
		return nil, fault.New(fault.Invalid, "a search must have from 1 to %d characters", maxQuery)
	}
	var terms []term
	parts := strings.Split(strings.NewReplacer("“", `"`, "”", `"`).Replace(query), `"`)
	for i, part := range parts {
		typed := strings.Fields(part)
		if quoted := i%2 == 1 && i < len(parts)-1; quoted {
			typed = []string{part}
		}
		for _, text := range typed {
			if t := trim(slices.Collect(tokens(text))); len(t) > 0 {
				terms = append(terms, t)
			}
		}
	}
	if len(terms) == 0 {
		// It is all punctuation, so that is what is looked for.
		if whole := slices.Collect(tokens(query)); len(whole) > 0 {
			terms = append(terms, whole)
		}
	}
	return terms, nil
}

func trim(t term) term {
	isLoose := func(t token) bool { return t.class == sign && strings.Contains(loose, t.text) }
	for len(t) > 0 && isLoose(t[0]) {
		t = t[1:]
	}
	for len(t) > 0 && isLoose(t[len(t)-1]) {
		t = t[:len(t)-1]
	}
	return t
}

// span is a range of bytes.
type span struct{ start, end int }

// find gives where a term stands in a text. Signs between its words, such as Markdown's, do not part them.
func (t term) find(text []token) (found []span) {
	for first := 0; first < len(text); first++ {
		if text[first].text != t[0].text {
			continue
		}
		last, matched := first, 1
		for ; matched < len(t) && last+1 < len(text); last++ {
			if next := text[last+1]; next.text == t[matched].text {
				matched++
			} else if next.class != sign || t[matched].class != word || text[first].class == sign {
				break
			}
		}
		if matched == len(t) {
			found, first = append(found, span{text[first].start, text[last].end}), last
		}
	}
	return found
}

// keys gives what the index files tokens under: each one, and each pair of characters, since one alone narrows little.
func keys(set map[string]bool, all iter.Seq[token]) {
	var last token
	for t := range all {
		set[key(t.text)] = true
		if t.class == character && last.class == character {
			set[key(last.text+t.text)] = true
		}
		last = t
	}
}

// key leaves nothing that FTS5's ascii tokenizer would split at.
func key(text string) string {
	text = text[:min(len(text), maxKey)]
	if text == "" || strings.ContainsFunc(text, func(c rune) bool { return c < utf8.RuneSelf && classOf(c) != word }) {
		return "0x" + hex.EncodeToString([]byte(text))
	}
	return text
}

// expression asks the index for the entries that have every key of every term.
func expression(terms []term) string {
	set := map[string]bool{}
	for _, t := range terms {
		keys(set, slices.Values(t))
	}
	return `"` + strings.Join(slices.Collect(maps.Keys(set)), `" AND "`) + `"`
}
