package merge

import (
	"slices"
	"sort"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// An anchor is the two positions of a line that occurs once in each text.
type anchor struct{ base, side int }

// betweenAnchors cuts two texts at the most anchors that keep their order, as
// patience diff does, and returns the regions around them: always at least one.
func betweenAnchors(base, side []string) []lcs.Diff {
	var regions []lcs.Diff
	var next anchor
	for _, a := range append(longestOrdered(anchors(base, side)), anchor{len(base), len(side)}) {
		regions = append(regions, lcs.Diff{Start: next.base, End: a.base, ReplStart: next.side, ReplEnd: a.side})
		next = anchor{a.base + 1, a.side + 1}
	}
	return regions
}

// repeated stands for the position of a line that has several.
const repeated = -1

// anchors returns every anchor, in the order of base.
func anchors(base, side []string) []anchor {
	inBase, inSide := positions(base), positions(side)
	var found []anchor
	for i, line := range base {
		if j, ok := inSide[line]; ok && j != repeated && inBase[line] != repeated {
			found = append(found, anchor{i, j})
		}
	}
	return found
}

func positions(lines []string) map[string]int {
	at := make(map[string]int)
	for i, line := range lines {
		if _, seen := at[line]; seen {
			at[line] = repeated
		} else {
			at[line] = i
		}
	}
	return at
}

// longestOrdered returns a longest subsequence whose side positions increase.
func longestOrdered(all []anchor) []anchor {
	var tails []int // tails[n] ends the best subsequence of length n+1
	previous := make([]int, len(all))
	for i, a := range all {
		n := sort.Search(len(tails), func(n int) bool { return all[tails[n]].side > a.side })
		if n > 0 {
			previous[i] = tails[n-1]
		}
		if n == len(tails) {
			tails = append(tails, i)
		} else {
			tails[n] = i
		}
	}
	if len(tails) == 0 {
		return nil
	}
	var chain []anchor
	for i := tails[len(tails)-1]; len(chain) < len(tails); i = previous[i] {
		chain = append(chain, all[i])
	}
	slices.Reverse(chain)
	return chain
}
