package octavia

import (
	"slices"
	"strings"
)

// A parser descends through one body. It stops at the first mistake.
type parser struct {
	lexer
	depth int
	// What the innermost scope and function have been seen to hold.
	declares, usesArgs, inLoop bool
}

var reserved = strings.Fields("var if else while for function return break continue true false null _args _viewer _posted _now _mode")

// compile parses a body. The result is valid UTF-8 throughout, on which the marks in tokens.go rely.
func compile(body string, kind Kind) (result *program) {
	result = &program{text: strings.ToValidUTF8(body, "\uFFFD")}
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case *failure:
			*result = program{text: result.text, nodes: result.nodes, mistake: stop, mistakeAt: result.mistakeAt}
		default:
			panic(stop)
		}
	}()
	p := parser{lexer: lexer{program: result}}
	if kind == Template {
		p.template()
		return result
	}
	result.main = p.node(textNode, 0)
	if d := p.section(result.main, 0); d != nil {
		p.failAt(d.start, "set executable to 3", "only a template has modes and preambles")
	}
	return result
}

func (p *parser) node(kind nodeKind, offset int, children ...*node) *node {
	p.count(offset)
	return &node{kind: kind, offset: offset, children: children}
}

func (p *parser) count(offset int) {
	if p.nodes++; p.nodes > maxNodes {
		p.failAt(offset, "move some of it into functions", "a body may have at most %d pieces of syntax", maxNodes)
	}
}

func (p *parser) constant(offset int, v value) *node {
	n := p.node(constantNode, offset)
	n.value = v
	return n
}

// descend counts a level of nesting, which bounds the stack of the parser and of the evaluator.
func (p *parser) descend() {
	if p.depth++; p.depth > maxNesting {
		p.failAt(p.next.start, "give some of the parts names", "code may nest at most %d levels deep", maxNesting)
	}
}

// scope parses a node whose variables end with it.
func (p *parser) scope(n *node, parse func()) *node {
	outer := p.declares
	p.declares = false
	parse()
	n.scoped, p.declares = p.declares, outer
	return n
}

// section adds outermost text to n, up to a directive or, giving nil, the end of the body.
func (p *parser) section(n *node, offset int) *directive {
	for {
		if offset = p.addLiteral(n, offset, nil); offset == len(p.text) {
			return nil
		}
		if d := p.directive(offset); d != nil {
			return d
		}
		offset = p.code(n, offset)
	}
}

// braced parses { text }.
func (p *parser) braced() *node {
	n := p.node(textNode, p.next.start)
	return p.scope(n, func() {
		braces := 0
		for offset := n.offset + 1; ; offset = p.code(n, offset) {
			if offset = p.addLiteral(n, offset, &braces); offset == len(p.text) {
				p.failAt(n.offset, `end the text with }, or write \{ for a brace within it`, "this { is never closed")
			}
			if p.text[offset] == '}' {
				p.resume(offset + 1)
				return
			}
		}
	})
}

func (p *parser) addLiteral(n *node, offset int, braces *int) (end int) {
	text, end := p.literal(offset, braces)
	if text != "" {
		child := p.node(literalNode, offset)
		child.value = literal(text)
		n.children = append(n.children, child)
	}
	return end
}

// code adds to n the statements after the [ at an offset, and leaves the lexer at their ].
func (p *parser) code(n *node, offset int) (end int) {
	for p.resume(offset + 1); !p.at("]"); {
		switch {
		case p.next.kind == endOfBody || p.next.kind == endOfPreamble:
			p.failAt(offset, `end the code with ], or write \[ for a bracket in text`, "this [ is never closed")
		case !p.accept(";"):
			n.children = append(n.children, p.statement())
			p.endStatement()
		}
	}
	return p.next.end
}

func (p *parser) endStatement() {
	if !p.at(";") && !p.at("]") && p.next.kind != endOfBody && p.next.kind != endOfPreamble {
		p.unexpected("; or ]", `put ; between statements, or write \[ for a bracket in text`)
	}
}

func (p *parser) block() *node {
	n := p.node(blockNode, p.next.start)
	return p.scope(n, func() { p.resume(p.code(n, n.offset)) })
}

func (p *parser) statement() *node {
	start := p.next.start
	switch {
	case p.accept("var"):
		n := p.node(varNode, start)
		n.text, p.declares = p.newName(), true
		if p.accept("=") {
			n.children = []*node{p.expression()}
		} else {
			n.children = []*node{p.constant(start, nil)}
		}
		return n
	case p.accept("return"):
		if p.at(";") || p.at("]") || p.at("else") || p.at(")") || p.at(",") {
			return p.node(returnNode, start, p.constant(start, nil))
		}
		return p.node(returnNode, start, p.expression())
	case p.at("break"), p.at("continue"):
		if !p.inLoop {
			p.failAt(start, "use return to leave a function", "%s is only for while and for", p.next.text)
		}
		if p.advance().text == "break" {
			return p.node(breakNode, start)
		}
		return p.node(continueNode, start)
	}
	return p.expression()
}

func (p *parser) newName() string {
	if p.next.kind != word || slices.Contains(reserved, p.next.text) {
		p.unexpected("a name", "a name starts with a letter, and is not one of the language's own words")
	}
	return p.advance().text
}

// conditional keeps a chain of else if flat, so that its length is not depth.
func (p *parser) conditional() *node {
	n := p.node(ifNode, p.next.start)
	for p.accept("if") {
		n.children = append(n.children, p.test(), p.statement())
		if !p.accept("else") {
			return n
		}
	}
	n.children = append(n.children, p.statement())
	return n
}

func (p *parser) test() *node {
	const hint = "the test goes in parentheses"
	p.expect("(", hint)
	n := p.expression()
	p.expect(")", hint)
	return n
}

func (p *parser) loop() *node {
	keyword := p.advance()
	n, nothing := p.node(loopNode, keyword.start), p.constant(keyword.start, nil)
	return p.scope(n, func() {
		outer := p.inLoop
		p.inLoop = false
		if keyword.text == "while" {
			n.children = []*node{nothing, p.test(), nothing}
		} else {
			const hint = "write for(start, test, step), with commas"
			p.expect("(", hint)
			start := p.statement()
			p.expect(",", hint)
			test := p.expression()
			p.expect(",", hint)
			n.children = []*node{start, test, p.expression()}
			p.expect(")", hint)
		}
		p.inLoop = true
		n.children = append(n.children, p.statement())
		p.inLoop = outer
	})
}

func (p *parser) function() *node {
	n := p.node(functionNode, p.advance().start)
	p.expect("(", "write var name = function(x) …")
	p.commaList(func() {
		parameter := p.node(nameNode, p.next.start)
		parameter.text = p.newName()
		n.children = append(n.children, parameter)
	})
	usesArgs, inLoop := p.usesArgs, p.inLoop
	p.usesArgs, p.inLoop = false, false
	p.scope(n, func() { n.children = append(n.children, p.statement()) })
	n.usesArgs, p.usesArgs, p.inLoop = p.usesArgs, usesArgs, inLoop
	return n
}

// commaList parses items up to a closing parenthesis. The last may have a comma too.
func (p *parser) commaList(item func()) {
	for !p.accept(")") {
		item()
		if !p.at(")") && !p.accept(",") {
			p.unexpected(", or )", "put commas between the items, and ) after the last")
		}
	}
}
