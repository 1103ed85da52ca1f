package merge

import (
	"slices"

	"github.com/aymanbagabas/go-udiff/lcs"
)

const (
	// exactCost is the number of removed and added lines up to which
	// lcs.DiffLines finds a shortest diff. Past it, the diff is valid but lumps
	// unchanged lines in with changed ones.
	exactCost = 96

	// maxSearchedLines bounds the lines searched for one diff, over all
	// attempts to refine it. What is left stays one coarse hunk, which can cause
	// a needless conflict but never a wrong text.
	maxSearchedLines = 1 << 20
)

// A hunk replaces base[start:end] with lines.
type hunk struct {
	start, end int
	lines      []string
}

// diff returns the hunks that turn base into side, in order. A block replaced
// by as many lines becomes a hunk per line, so that each merges by itself.
func diff(base, side []string) []hunk {
	d := differ{base: base, side: side, budget: maxSearchedLines}
	var hunks []hunk
	for _, c := range d.compare(lcs.Diff{End: len(base), ReplEnd: len(side)}) {
		if removed(c) != added(c) {
			hunks = append(hunks, hunk{c.Start, c.End, side[c.ReplStart:c.ReplEnd]})
			continue
		}
		for _, line := range d.byPosition(c) {
			hunks = append(hunks, hunk{line.Start, line.End, side[line.ReplStart:line.ReplEnd]})
		}
	}
	return hunks
}

// A differ compares regions of two texts. A region, like a change, is an
// lcs.Diff: a range of base and the range of side that stands for it.
type differ struct {
	base, side []string
	budget     int
}

// compare returns the changes within a region.
func (d *differ) compare(region lcs.Diff) []lcs.Diff {
	region = d.trim(region)
	if cost(region) == 0 {
		return nil
	}
	changes := []lcs.Diff{region}
	if removed(region) > 0 && added(region) > 0 && cost(region) > 2 && d.budget > 0 {
		d.budget -= cost(region)
		changes = d.search(region)
	}
	// Among repeated lines many diffs are equally short. The one that moves
	// nothing is the likeliest to be what the writer did.
	if removed(region) == added(region) {
		if inPlace := d.byPosition(region); cost(inPlace...) <= cost(changes...) {
			return inPlace
		}
	}
	return changes
}

// search diffs a trimmed region. When the library gives up, it compares again
// in pieces: between unique lines if there are any, else within each change.
func (d *differ) search(region lcs.Diff) []lcs.Diff {
	base, side := d.base[region.Start:region.End], d.side[region.ReplStart:region.ReplEnd]
	changes := shift(lcs.DiffLines(base, side), region)
	if cost(changes...) <= exactCost {
		return changes
	}
	pieces := shift(betweenAnchors(base, side), region)
	if len(pieces) == 1 {
		pieces = changes
	}
	if slices.Contains(pieces, region) {
		return pieces
	}
	var refined []lcs.Diff
	for _, piece := range pieces {
		refined = append(refined, d.compare(piece)...)
	}
	return refined
}

// trim drops the lines that both ranges start or end with.
func (d *differ) trim(r lcs.Diff) lcs.Diff {
	for removed(r) > 0 && added(r) > 0 && d.base[r.Start] == d.side[r.ReplStart] {
		r.Start++
		r.ReplStart++
	}
	for removed(r) > 0 && added(r) > 0 && d.base[r.End-1] == d.side[r.ReplEnd-1] {
		r.End--
		r.ReplEnd--
	}
	return r
}

// byPosition returns a change for each line that differs between two ranges of
// the same length.
func (d *differ) byPosition(r lcs.Diff) []lcs.Diff {
	var changes []lcs.Diff
	for i, j := r.Start, r.ReplStart; i < r.End; i, j = i+1, j+1 {
		if d.base[i] != d.side[j] {
			changes = append(changes, lcs.Diff{Start: i, End: i + 1, ReplStart: j, ReplEnd: j + 1})
		}
	}
	return changes
}

// shift turns positions within a region into positions in the whole texts.
func shift(changes []lcs.Diff, region lcs.Diff) []lcs.Diff {
	for i := range changes {
		changes[i].Start += region.Start
		changes[i].End += region.Start
		changes[i].ReplStart += region.ReplStart
		changes[i].ReplEnd += region.ReplStart
	}
	return changes
}

func removed(c lcs.Diff) int { return c.End - c.Start }

func added(c lcs.Diff) int { return c.ReplEnd - c.ReplStart }

func cost(changes ...lcs.Diff) int {
	total := 0
	for _, c := range changes {
		total += removed(c) + added(c)
	}
	return total
}
