package highlight

import (
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
)

// A pattern is a compiled regular expression. Go's syntax has no look-around and
// no back-references, so each is compiled as a group whose name says what it is.
type pattern struct {
	*syntax.Prog
	// roles has one element for each group of the program.
	roles []role
	// groups maps the numbers that the grammar knows to the program's.
	groups []int
	// after maps the instruction that opens a look-around to the one that follows its end.
	after map[uint32]uint32
}

// A role is the zero value for a group that only captures.
type role struct {
	looks, behind, negated bool
	// repeats is the group, by the grammar's numbers, whose text must come again.
	repeats int
}

var (
	// construct finds what needs rewriting, and the escapes and classes in which the same characters need none.
	construct = regexp.MustCompile(`(?s)\\u[[:xdigit:]]{4}|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?(?:<?[=!]|>)`)
	codePoint = regexp.MustCompile(`(\\\\)|\\u([[:xdigit:]]{4})`)
	rewritten = map[string]string{
		"(?=": "(?P<ahead>", "(?!": "(?P<not_ahead>", "(?<=": "(?P<behind>", "(?<!": "(?P<not_behind>", "(?>": "(?:", `\Z`: `\z`,
	}
)

func translate(source string) string {
	return construct.ReplaceAllStringFunc(source, func(found string) string {
		if replacement, ok := rewritten[found]; ok {
			return replacement
		}
		if found[0] == '\\' && '1' <= found[1] && found[1] <= '9' {
			return "(?P<again" + found[1:] + ">)"
		}
		return codePoint.ReplaceAllStringFunc(found, func(escape string) string {
			if digits, ok := strings.CutPrefix(escape, `\u`); ok {
				return `\x{` + digits + `}`
			}
			return escape
		})
	})
}

func compile(source, flags string) (*pattern, error) {
	tree, err := syntax.Parse("(?"+flags+":"+translate(source)+")", syntax.Perl)
	if err != nil {
		return nil, err
	}
	p := &pattern{after: map[uint32]uint32{}}
	for i, name := range tree.CapNames() {
		var r role
		if number, ok := strings.CutPrefix(name, "again"); ok {
			r.repeats, _ = strconv.Atoi(number)
		}
		name, r.negated = strings.CutPrefix(name, "not_")
		r.looks, r.behind = name == "ahead" || name == "behind", name == "behind"
		if p.roles = append(p.roles, r); r == (role{}) {
			p.groups = append(p.groups, i)
		}
	}
	if p.Prog, err = syntax.Compile(tree.Simplify()); err != nil {
		return nil, err
	}
	// A group's instructions lie between its two ends, and a counted repeat has copies of them all.
	opened := map[uint32]uint32{}
	for pc, inst := range p.Inst {
		switch {
		case inst.Op != syntax.InstCapture || !p.roles[inst.Arg/2].looks:
		case inst.Arg%2 == 0:
			opened[inst.Arg/2] = uint32(pc)
		default:
			p.after[opened[inst.Arg/2]] = inst.Out
		}
	}
	return p, nil
}
