package highlight

import (
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxLookBehind is how many bytes a look-behind may span.
const maxLookBehind = 16

// A matcher runs patterns by backtracking. Once its steps are spent, nothing matches.
type matcher struct {
	steps, depth int

	pattern *pattern
	text    string
	// bounds holds where each group starts and ends.
	bounds []int
	// chosen holds, for each choice on the present path, one more than where it was last made.
	chosen []int
}

// anywhere is the goal of all but a look-behind, which must end where it was asked.
const anywhere = -1

func (m *matcher) spent() bool { return m.steps < 0 }

// enter reports whether there is room for one more level, which leave gives back.
func (m *matcher) enter() bool {
	if m.depth == maxRecursion {
		m.steps = -1
		return false
	}
	m.depth++
	return true
}

func (m *matcher) leave() { m.depth-- }

// match gives the text of each group of a match that starts at a position, or nil.
func (m *matcher) match(p *pattern, text string, at int) []string {
	m.pattern, m.text = p, text
	m.bounds = slices.Grow(m.bounds[:0], 2*len(p.roles))[:2*len(p.roles)]
	clear(m.bounds)
	if len(m.chosen) < len(p.Inst) {
		m.chosen = make([]int, len(p.Inst))
	}
	if m.bounds[0] = at; !m.follow(uint32(p.Start), at, anywhere) {
		return nil
	}
	groups := make([]string, len(p.groups))
	for i := range groups {
		groups[i] = m.group(i)
	}
	return groups
}

func (m *matcher) group(number int) string {
	i := 2 * m.pattern.groups[number]
	return m.text[m.bounds[i]:max(m.bounds[i], m.bounds[i+1])]
}

// follow reports whether the program, from one instruction and position, reaches its end or that of a look-around.
func (m *matcher) follow(pc uint32, at int, goal int) bool {
	if !m.enter() {
		return false
	}
	defer m.leave()
	for m.steps--; !m.spent(); m.steps-- {
		inst := &m.pattern.Inst[pc]
		switch inst.Op {
		case syntax.InstFail:
			return false
		case syntax.InstMatch:
			m.bounds[1] = at
			return true
		case syntax.InstNop:
		case syntax.InstAlt, syntax.InstAltMatch:
			before := m.chosen[pc]
			if before == at+1 {
				return false // a loop that has consumed nothing
			}
			m.chosen[pc] = at + 1
			matched := m.follow(inst.Out, at, goal) || m.follow(inst.Arg, at, goal)
			m.chosen[pc] = before
			return matched
		case syntax.InstEmptyWidth:
			if !inst.MatchEmptyWidth(m.around(at)) {
				return false
			}
		case syntax.InstCapture:
			return m.cross(pc, at, goal)
		default:
			c, size := utf8.DecodeRuneInString(m.text[at:])
			if size == 0 || !inst.MatchRune(c) {
				return false
			}
			at += size
		}
		pc = inst.Out
	}
	return false
}

// around gives the characters on either side of a position, with -1 for none.
func (m *matcher) around(at int) (before, after rune) {
	before, after = -1, -1
	if at > 0 {
		before, _ = utf8.DecodeLastRuneInString(m.text[:at])
	}
	if at < len(m.text) {
		after, _ = utf8.DecodeRuneInString(m.text[at:])
	}
	return before, after
}

// cross follows the program over the start or the end of a group.
func (m *matcher) cross(pc uint32, at int, goal int) bool {
	inst := &m.pattern.Inst[pc]
	role, opens := m.pattern.roles[inst.Arg/2], inst.Arg%2 == 0
	switch {
	case role.looks && opens:
		return m.sees(role, inst, at) != role.negated && m.follow(m.pattern.after[pc], at, goal)
	case role.looks:
		return goal == anywhere || goal == at
	case role.repeats > 0 && opens:
		again := m.group(role.repeats)
		m.steps -= len(again)
		return strings.HasPrefix(m.text[at:], again) && m.follow(inst.Out, at+len(again), goal)
	}
	before := m.bounds[inst.Arg]
	if m.bounds[inst.Arg] = at; m.follow(inst.Out, at, goal) {
		return true
	}
	m.bounds[inst.Arg] = before
	return false
}

// sees reports whether a look-around's own pattern matches.
func (m *matcher) sees(r role, opening *syntax.Inst, at int) bool {
	if !r.behind {
		return m.follow(opening.Out, at, anywhere)
	}
	for from := at; from >= max(at-maxLookBehind, 0); from-- {
		if m.follow(opening.Out, from, at) {
			return true
		}
	}
	return false
}
