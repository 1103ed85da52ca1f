package octavia

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type lexemeKind uint8

const (
	endOfBody lexemeKind = iota
	endOfPreamble
	constant // a number or a string
	word
	sigil // $_name or @_name
	symbol
)

// A lexeme is one unit of code.
type lexeme struct {
	kind       lexemeKind
	text       string
	value      value
	start, end int
}

// A lexer reads code one lexeme ahead of its parser, which moves it past any
// text. It never looks beyond a bracket or brace, since text may follow.
type lexer struct {
	*program
	next        lexeme
	previousEnd int
}

// Longer symbols come first.
var symbols = strings.Fields("== != <= >= && || += -= *= /= %= ++ -- + - * / % < > = ! ( ) [ ] { } , ; .")

var (
	numberPattern      = regexp.MustCompile(`^\d+(\.\d+)?`)
	endPreamblePattern = regexp.MustCompile(`^\[\s*end\s+preamble\s*\]`)
)

func (l *lexer) failAt(offset int, hint, format string, args ...any) {
	l.mistakeAt = offset
	panic(&failure{message: fmt.Sprintf(format, args...), hint: hint})
}

// advance takes the next lexeme.
func (l *lexer) advance() lexeme {
	taken := l.next
	l.resume(taken.end)
	return taken
}

// resume reads code from an offset on.
func (l *lexer) resume(offset int) {
	l.previousEnd = offset
	start := l.skipSpace(offset)
	kind, length, v := l.classify(start)
	l.next = lexeme{kind, l.text[start : start+length], v, start, start + length}
}

func (l *lexer) skipSpace(offset int) int {
	rest := l.text[offset:]
	for {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		if !strings.HasPrefix(rest, "//") {
			return len(l.text) - len(rest)
		}
		_, rest, _ = strings.Cut(rest, "\n")
	}
}

func (l *lexer) classify(start int) (kind lexemeKind, length int, v value) {
	rest := l.text[start:]
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return endOfBody, 0, nil
	case first >= '0' && first <= '9':
		digits := numberPattern.FindString(rest)
		n, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			l.failAt(start, "", "this number is too large")
		}
		return constant, len(digits), n
	case first == '"' || first == '\'':
		text, length := l.quoted(start)
		return constant, length, text
	case first == '_' || unicode.IsLetter(first):
		return word, l.nameLength(start), nil
	case first == '$' || first == '@':
		return sigil, 1 + l.nameLength(start+1), nil
	case first == '[':
		if end := endPreamblePattern.FindString(rest); end != "" {
			return endOfPreamble, len(end), nil
		}
	}
	for _, s := range symbols {
		if strings.HasPrefix(rest, s) {
			return symbol, len(s), nil
		}
	}
	l.failAt(start, `text goes in quotes or braces, and \[ is a bracket that starts no code`, "%q has no meaning in code", first)
	return
}

func (l *lexer) nameLength(start int) int {
	rest := l.text[start:]
	length := len(rest) - len(strings.TrimLeftFunc(rest, func(c rune) bool {
		return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c)
	}))
	if length > maxName {
		l.failAt(start, "", "a name may have at most %d bytes", maxName)
	}
	return length
}

var stringEscapes = map[byte]byte{'n': '\n', 't': '\t', '\\': '\\', '"': '"', '\'': '\''}

func (l *lexer) quoted(start int) (text string, length int) {
	var b strings.Builder
	quote := l.text[start]
	for i := start + 1; i < len(l.text); i++ {
		c := l.text[i]
		if c == quote {
			return b.String(), i + 1 - start
		}
		if c == '\\' && i+1 < len(l.text) {
			i++
			if c = stringEscapes[l.text[i]]; c == 0 {
				l.failAt(i-1, `write \n, \t, \", \' or \\`, "a string cannot have this escape")
			}
		}
		b.WriteByte(c)
	}
	l.failAt(start, fmt.Sprintf("end it with %c", quote), "this string is never closed")
	return
}

// literal reads text up to the next code, the end of the body, or, if braces
// is not nil, the brace that ends the text. braces counts those open within it.
func (l *lexer) literal(offset int, braces *int) (text string, end int) {
	var b strings.Builder
	for ; offset < len(l.text); offset++ {
		c := l.text[offset]
		switch {
		case c == '\\' && offset+1 < len(l.text) && strings.IndexByte("[]{}", l.text[offset+1]) >= 0:
			offset++
			c = l.text[offset]
		case c == '[', c == '}' && braces != nil && *braces == 0:
			return b.String(), offset
		case c == '{' && braces != nil:
			*braces++
		case c == '}' && braces != nil:
			*braces--
		}
		b.WriteByte(c)
	}
	return b.String(), offset
}

// at reports whether the next lexeme is that symbol or word.
func (l *lexer) at(text string) bool { return l.next.text == text }

func (l *lexer) accept(text string) bool {
	if !l.at(text) {
		return false
	}
	l.advance()
	return true
}

func (l *lexer) expect(text, hint string) {
	if !l.accept(text) {
		l.unexpected(text, hint)
	}
}

func (l *lexer) unexpected(wanted, hint string) {
	found := abridge(l.next.text)
	if l.next.kind == endOfBody {
		found = "the end of the body"
	}
	l.failAt(l.next.start, hint, "expected %s but found %s", wanted, found)
}

// abridge fits a piece of source into a message.
func abridge(code string) string {
	const kept = 20 // characters at each end
	letters := []rune(strings.Join(strings.Fields(code), " "))
	if len(letters) <= 2*kept {
		return string(letters)
	}
	return string(letters[:kept]) + "…" + string(letters[len(letters)-kept:])
}
