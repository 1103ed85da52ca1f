package search

import (
	"cmp"
	"slices"

	"cadre/projections/entries"
)

// A snippet has snippetLength tokens, of which snippetLead come before its first match.
const (
	snippetLength = 45
	snippetLead   = 10
)

// Fragment is a run of text, which is a match or is not.
type Fragment struct {
	Text  string `json:"text"`
	Match bool   `json:"match,omitempty"`
}

// hit is where one of the terms stands.
type hit struct {
	span
	term int
}

func hitsIn(text []token, terms []term) (hits []hit) {
	for i, t := range terms {
		for _, s := range t.find(text) {
			hits = append(hits, hit{s, i})
		}
	}
	slices.SortFunc(hits, func(a, b hit) int { return cmp.Compare(a.start, b.start) })
	return hits
}

func resultOf(entry entries.Entry, terms []term) Result {
	text := entry.Body
	if entry.Subtitle != "" {
		text = entry.Subtitle + "\n" + text
	}
	all := slices.Collect(tokens(text))
	hits := hitsIn(all, terms)
	window := bestWindow(all, hits)
	snippet := mark(text, window, hits)
	if len(all) > 0 && window.start > all[0].start {
		snippet = slices.Insert(snippet, 0, Fragment{Text: "… "})
	}
	if len(all) > 0 && window.end < all[len(all)-1].end {
		snippet = append(snippet, Fragment{Text: " …"})
	}
	return Result{entry, mark(entry.Title, span{0, len(entry.Title)}, hitsIn(slices.Collect(tokens(entry.Title)), terms)), snippet}
}

// bestWindow gives the first stretch of text that has the most different terms.
func bestWindow(all []token, hits []hit) (best span) {
	if len(all) == 0 {
		return best
	}
	around := func(offset int) span {
		at, _ := slices.BinarySearchFunc(all, offset, func(t token, offset int) int { return cmp.Compare(t.start, offset) })
		first := max(0, min(at-snippetLead, len(all)-snippetLength))
		return span{all[first].start, all[min(first+snippetLength, len(all))-1].end}
	}
	best, most := around(0), 0
	for i, h := range hits {
		window, different := around(h.start), map[int]bool{}
		for _, later := range hits[i:min(len(hits), i+snippetLength)] {
			if later.end <= window.end {
				different[later.term] = true
			}
		}
		if len(different) > most {
			best, most = window, len(different)
		}
	}
	return best
}

func mark(text string, window span, hits []hit) []Fragment {
	fragments, at := []Fragment{}, window.start
	add := func(end int, match bool) {
		if end = min(end, window.end); end > at {
			fragments, at = append(fragments, Fragment{text[at:end], match}), end
		}
	}
	for _, h := range hits {
		add(h.start, false)
		add(h.end, true)
	}
	add(window.end, false)
	return fragments
}
