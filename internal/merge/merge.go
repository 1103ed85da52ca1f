// Package merge combines two concurrent edits of one text, line by line.
package merge

import (
	"slices"
	"strings"
)

// Lines applies to base both the changes that lead to ours and those that lead
// to theirs. The result does not depend on which side is which.
//
// It returns "" and false only for a real overlap: the sides change one line
// differently, add different lines at the same place, or one adds lines inside
// a block that the other removes or replaces as a whole. Changes to adjacent
// lines merge, and a change that both sides made is applied once.
//
// The final newline is merged apart from the last line, so adding lines after
// an unterminated line does not count as changing it.
func Lines(base, ours, theirs string) (merged string, ok bool) {
	switch {
	case ours == base || ours == theirs:
		return theirs, true
	case theirs == base:
		return ours, true
	}
	original := split(base)
	lines, ok := combine(original, diff(original, split(ours)), diff(original, split(theirs)))
	if !ok || len(lines) == 0 {
		return "", ok
	}
	merged = strings.Join(lines, "\n")
	// An empty last line exists only through its newline.
	if lines[len(lines)-1] == "" || endsWithNewline(base, ours, theirs) {
		merged += "\n"
	}
	return merged, true
}

func split(text string) []string {
	if text == "" {
		return nil
	}
	return strings.Split(strings.TrimSuffix(text, "\n"), "\n")
}

// endsWithNewline merges the final newline. An emptied side has no say in it.
func endsWithNewline(base, ours, theirs string) bool {
	had := strings.HasSuffix(base, "\n")
	for _, side := range []string{ours, theirs} {
		if side != "" && strings.HasSuffix(side, "\n") != had {
			return !had
		}
	}
	return had
}

// combine applies two ordered lists of hunks to base, unless they overlap.
func combine(base []string, ours, theirs []hunk) (lines []string, ok bool) {
	done := 0
	apply := func(h hunk) {
		lines = append(append(lines, base[done:h.start]...), h.lines...)
		done = h.end
	}
	for len(ours) > 0 && len(theirs) > 0 {
		a, b := ours[0], theirs[0]
		switch {
		case a.start == b.start && a.end == b.end:
			if !slices.Equal(a.lines, b.lines) {
				return nil, false
			}
			theirs = theirs[1:]
		case a.includes(b):
			theirs = theirs[1:]
		case b.includes(a):
			ours = ours[1:]
		case a.end <= b.start:
			apply(a)
			ours = ours[1:]
		case b.end <= a.start:
			apply(b)
			theirs = theirs[1:]
		default:
			return nil, false
		}
	}
	for _, h := range slices.Concat(ours, theirs) {
		apply(h)
	}
	return append(lines, base[done:]...), true
}

// includes reports whether other only adds lines at an edge of h, and h adds
// the same lines there beside those that replace its own.
func (h hunk) includes(other hunk) bool {
	added := len(other.lines)
	if other.start != other.end || h.start == h.end || len(h.lines) <= added {
		return false
	}
	return other.start == h.start && slices.Equal(h.lines[:added], other.lines) ||
		other.start == h.end && slices.Equal(h.lines[len(h.lines)-added:], other.lines)
}
