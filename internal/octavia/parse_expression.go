package octavia

import (
	"fmt"
	"slices"
	"strings"
)

var (
	operators   = strings.Fields("+ - * / % == != < <= > >= && ||")
	assignments = strings.Fields("= += -= *= /= %=")
	namedValues = map[string]value{"true": true, "false": false, "null": nil}
)

func (p *parser) expression() *node {
	p.descend()
	n := p.chain()
	if slices.Contains(assignments, p.next.text) {
		operator := p.advance()
		n = p.assignment(assignNode, operator, n, p.expression())
	}
	p.depth--
	return n
}

func (p *parser) assignment(kind nodeKind, operator lexeme, target, v *node) *node {
	switch {
	case target.kind == fieldNode:
		p.failAt(operator.start, "use edit or direct", "an entry's field cannot be assigned to")
	case target.kind != indexNode && (target.kind != nameNode || slices.Contains(reserved, target.text)):
		p.failAt(operator.start, "to compare, write ==", "only a variable, an item or a field can be assigned to")
	}
	n := p.node(kind, operator.start, target, v)
	n.text = operator.text[:len(operator.text)-1]
	return n
}

// chain parses operands joined by one operator. There is no precedence to settle a second.
func (p *parser) chain() *node {
	start := p.next.start
	first := p.unary()
	if !slices.Contains(operators, p.next.text) {
		return first
	}
	n := p.node(chainNode, p.next.start, first)
	n.text = p.next.text
	var allButLastEnd, lastStart int
	for p.at(n.text) {
		allButLastEnd = p.advance().end
		lastStart = p.next.start
		n.children = append(n.children, p.unary())
	}
	if slices.Contains(operators, p.next.text) {
		lastEnd := p.previousEnd
		other := p.advance()
		p.unary()
		code := func(from, to int) string { return abridge(p.text[from:to]) }
		hint := fmt.Sprintf("write (%s) %s or %s (%s)",
			code(start, lastEnd), code(other.start, p.previousEnd), code(start, allButLastEnd), code(lastStart, p.previousEnd))
		p.failAt(other.start, hint, "%s and %s cannot be mixed without parentheses", n.text, other.text)
	}
	return n
}

func (p *parser) unary() *node {
	if !p.at("-") && !p.at("!") && !p.at("++") && !p.at("--") {
		return p.postfix()
	}
	p.descend()
	operator := p.advance()
	operand := p.unary()
	p.depth--
	if len(operator.text) == 2 {
		return p.assignment(assignNode, operator, operand, p.constant(operator.start, 1.0))
	}
	n := p.node(unaryNode, operator.start, operand)
	n.text = operator.text
	return n
}

func (p *parser) postfix() *node {
	n := p.primary()
	for outer := p.depth; ; p.descend() {
		start := p.next.start
		switch {
		case p.accept("("):
			n = p.node(callNode, n.offset, n)
			p.commaList(func() { n.children = append(n.children, p.expression()) })
		case start == p.previousEnd && p.accept("["):
			n = p.node(indexNode, start, n, p.expression())
			p.expect("]", "a [ directly after a value is a subscript")
		case p.accept("."):
			if p.next.kind != word {
				p.unexpected("the name of a field", "to join strings, use +")
			}
			n = p.node(indexNode, start, n, p.constant(start, p.advance().text))
		case p.at("++"), p.at("--"):
			n = p.assignment(postfixNode, p.advance(), n, p.constant(start, 1.0))
		default:
			p.depth = outer
			return n
		}
	}
}

func (p *parser) primary() *node {
	start := p.next.start
	switch p.next.text {
	case "(":
		p.advance()
		n := p.expression()
		p.expect(")", "every ( needs its )")
		return n
	case "[":
		return p.block()
	case "{":
		return p.braced()
	case "if":
		return p.conditional()
	case "while", "for":
		return p.loop()
	case "function":
		return p.function()
	case "true", "false", "null":
		return p.constant(start, namedValues[p.advance().text])
	case "else":
		p.failAt(start, "put no ; before else", "this else has no if")
	case "var", "return", "break", "continue":
		p.unexpected("a value", "put ; before a new statement")
	}
	switch p.next.kind {
	case constant:
		return p.constant(start, p.advance().value)
	case sigil:
		return p.field()
	case word:
		n := p.node(nameNode, start)
		n.text = p.advance().text
		p.usesArgs = p.usesArgs || n.text == "_args"
		return n
	}
	p.unexpected("a value", "a value is a number, a string, a name, a call or {text}")
	return nil
}

func (p *parser) field() *node {
	taken := p.advance()
	if taken.text == "@_this" {
		return p.node(thisNode, taken.start)
	}
	name, ok := strings.CutPrefix(taken.text, "$_")
	if !ok || fieldNamed(name) == nil {
		p.failAt(taken.start, "variables take no $, and fields are written like $_title or @_this", "%s is not a field of an entry", taken.text)
	}
	n := p.node(fieldNode, taken.start)
	n.text = name
	return n
}
