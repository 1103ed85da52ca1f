package highlight

import (
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/chroma/v2"
)

// ruleSteps is the cost of acting on a rule that has matched.
const ruleSteps = 32

// piece is a run of code of one class.
type piece struct{ class, text string }

// A lexer cuts code into pieces as chroma's state machine does, until its steps are spent.
type lexer struct {
	matcher
	pieces []piece
}

func (l *lexer) run(g grammar, start, code string) {
	if !l.enter() {
		return
	}
	defer l.leave()
	state := &chroma.LexerState{Stack: []string{start}}
	at := 0
	for at < len(code) && len(state.Stack) > 0 && !l.spent() {
		l.steps -= ruleSteps
		state.State = state.Stack[len(state.Stack)-1]
		r, groups := l.firstMatch(g[state.State], code, at)
		switch {
		case groups != nil:
			at += len(groups[0])
			if r.mutator != nil && r.mutator.Mutate(state) != nil {
				state.Stack = nil
			}
			l.emit(g, r.emitter, groups)
		case code[at] == '\n' && state.State != start:
			// What was left open, such as a string, ends with its line.
			state.Stack = []string{start}
		default:
			_, size := utf8.DecodeRuneInString(code[at:])
			l.add("", code[at:at+size])
			at += size
		}
	}
	l.add("", code[at:])
}

func (l *lexer) firstMatch(rules []rule, code string, at int) (rule, []string) {
	for _, r := range rules {
		if groups := l.match(r.pattern, code, at); groups != nil {
			return r, groups
		}
	}
	return rule{}, nil
}

// emit reads an emitter's fields and does not call it, since it would hand nested code to chroma's engine.
func (l *lexer) emit(g grammar, emitter chroma.Emitter, groups []string) {
	if token, ok := emitter.(chroma.TokenType); ok {
		l.add(classOf(token), groups[0])
		return
	}
	kind := ""
	if named, ok := emitter.(chroma.SerialisableEmitter); ok {
		kind = named.EmitterKind()
	}
	field := func(name string) reflect.Value { return reflect.ValueOf(emitter).Elem().FieldByName(name) }
	switch kind {
	case "bygroups":
		each := field("Emitters").Interface().(chroma.Emitters)
		for i := range min(len(each), len(groups)-1) {
			l.emit(g, each[i], groups[i+1:i+2])
		}
	case "usingself":
		l.run(g, field("State").String(), groups[0])
	case "using":
		if load, ok := languages[strings.ToLower(field("Lexer").String())]; ok {
			l.run(load(), "root", groups[0])
			return
		}
		fallthrough
	default:
		// Code in a language that is not offered keeps the colour of what opened it.
		class := ""
		if len(l.pieces) > 0 {
			class = l.pieces[len(l.pieces)-1].class
		}
		l.add(class, groups[0])
	}
}

func (l *lexer) add(class, text string) {
	if text != "" {
		l.pieces = append(l.pieces, piece{class, text})
	}
}
