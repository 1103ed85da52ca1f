package octavia

import (
	"regexp"
	"slices"
	"strings"

	"cadre/internal/access"
)

// A directive is a bracket that shapes a template, such as [begin mode view].
type directive struct {
	verb, noun string
	names      []string
	start, end int
}

var (
	directivePattern = regexp.MustCompile(`^\[\s*(?:(begin|end)\s+(mode|preamble)\b|(comment|append|direct|read|edit|show)\s+(modes)\s*:)`)
	modePattern      = regexp.MustCompile(`^[A-Za-z][\w-]*$`)

	modeRights = map[string]access.Rights{
		"comment": access.Comment, "append": access.Append, "direct": access.Direct, "read": access.Read, "edit": access.Edit,
	}
)

// directive reads the one at an offset, or gives nil if that bracket holds code.
func (p *parser) directive(offset int) *directive {
	match := directivePattern.FindStringSubmatch(p.text[offset:])
	if match == nil {
		return nil
	}
	names, _, closed := strings.Cut(p.text[offset+len(match[0]):], "]")
	if !closed {
		p.failAt(offset, "end it with ]", "this [ is never closed")
	}
	d := &directive{verb: match[1] + match[3], noun: match[2] + match[4], start: offset, end: offset + len(match[0]) + len(names) + 1}
	for name := range strings.FieldsSeq(strings.ReplaceAll(names, ",", " ")) {
		if len(name) > maxName || !modePattern.MatchString(name) {
			p.failAt(offset, "use a letter, then letters, digits, - and _", "%s cannot be the name of a mode", abridge(name))
		}
		p.count(offset)
		d.names = append(d.names, name)
	}
	switch {
	case d.noun == "mode" && len(d.names) != 1:
		p.failAt(offset, "write ["+d.verb+" mode NAME]", "a mode has one name")
	case d.noun == "preamble" && len(d.names) != 0:
		p.failAt(offset, "write ["+d.verb+" preamble]", "a preamble has no name")
	}
	return d
}

// template parses a body of modes. What lies outside them is the default mode,
// unless that is defined too: then it may only be remarks.
func (p *parser) template() {
	p.modes, p.needs = map[string]*node{}, map[string]access.Rights{}
	outside := p.node(textNode, 0)
	for d := p.section(outside, 0); d != nil; {
		offset := d.end
		switch {
		case d.verb == "end":
			p.failAt(d.start, "add its [begin "+d.noun+"]", "this ends a %s that was not begun", d.noun)
		case d.noun == "mode":
			offset = p.mode(d)
		case d.noun == "preamble":
			offset = p.preamble(d)
		case d.verb == "show":
			p.tabs = append(p.tabs, d.names...)
		default:
			for _, name := range d.names {
				p.needs[name] |= modeRights[d.verb]
			}
		}
		d = p.section(outside, offset)
	}
	if p.modes[DefaultMode] == nil {
		if slices.ContainsFunc(outside.children, func(n *node) bool { return !blank(n) }) {
			p.modes[DefaultMode] = outside
		}
		return
	}
	for _, n := range outside.children {
		if n.kind != literalNode {
			p.failAt(n.offset, "move it into a mode or the preamble", "this code is outside every mode, so it would never run")
		}
	}
}

func blank(n *node) bool {
	text, ok := n.value.(literal)
	return ok && strings.TrimSpace(string(text)) == ""
}

func (p *parser) mode(begin *directive) (end int) {
	name := begin.names[0]
	if p.modes[name] != nil {
		p.failAt(begin.start, "rename one of them", "mode %s is defined twice", name)
	}
	p.modes[name] = p.node(textNode, begin.start)
	d := p.section(p.modes[name], begin.end)
	switch hint := "end it with [end mode " + name + "]"; {
	case d == nil:
		p.failAt(begin.start, hint, "mode %s is never ended", name)
	case d.verb != "end" || d.noun != "mode" || d.names[0] != name:
		p.failAt(d.start, hint, "mode %s is still open here", name)
	}
	return d.end
}

// preamble parses code. Brackets around its statements make no scope and need
// no semicolons, so that it may also be written the way that a mode is.
func (p *parser) preamble(begin *directive) (end int) {
	n := p.node(textNode, begin.start)
	for p.resume(begin.end); p.next.kind != endOfPreamble; {
		switch {
		case p.next.kind == endOfBody:
			p.failAt(begin.start, "end it with [end preamble]", "this preamble is never ended")
		case p.at("["):
			p.resume(p.code(n, p.next.start))
		case !p.accept(";"):
			n.children = append(n.children, p.statement())
			p.endStatement()
		}
	}
	p.preambles = append(p.preambles, n)
	return p.next.end
}
