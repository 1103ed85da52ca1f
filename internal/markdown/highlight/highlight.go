// Package highlight colours code by chroma's grammars.
//
// It runs them on a matcher of its own, which counts its steps. Several of the
// grammars backtrack exponentially, and chroma's engine stops a match only by
// the clock, which neither bounds a post nor gives every node the same HTML.
package highlight

import (
	"html"
	"strings"

	"github.com/alecthomas/chroma/v2"
)

const (
	// maxBlock is the most bytes of code that are coloured as one block.
	maxBlock = 32 << 10
	// A block may take baseSteps, and stepsPerByte for each of its bytes. A step is one instruction of a pattern.
	baseSteps    = 16 << 10
	stepsPerByte = 1 << 10
	// maxSteps bounds all the blocks of one body together.
	maxSteps = 4 << 20
	// maxRecursion bounds the choices that a match keeps open, and the grammars that stand inside one another.
	maxRecursion = 16 << 10
)

// A Budget is the work that is left for the code of one body.
type Budget struct{ steps int }

// NewBudget returns a whole one.
func NewBudget() *Budget { return &Budget{maxSteps} }

// HTML gives code as escaped text and spans of the classes hl-keyword, hl-name,
// hl-string, hl-number, hl-comment, hl-added and hl-removed. It reports false
// for a language that it does not know, and for code that passes a limit.
func (b *Budget) HTML(language, code string) (string, bool) {
	load, known := languages[strings.ToLower(language)]
	if !known || len(code) > maxBlock || b.steps <= 0 {
		return "", false
	}
	allowed := min(b.steps, baseSteps+stepsPerByte*len(code))
	l := lexer{matcher: matcher{steps: allowed}}
	l.run(load(), "root", code)
	b.steps -= allowed - l.steps
	if l.spent() {
		return "", false
	}
	return markUp(code, l.pieces)
}

// markUp reports false if the pieces do not spell the code, as when a rule leaves part of its match in no group.
func markUp(code string, pieces []piece) (string, bool) {
	var out strings.Builder
	open := ""
	for _, p := range pieces {
		if !strings.HasPrefix(code, p.text) {
			return "", false
		}
		code = code[len(p.text):]
		if p.class != open && open != "" {
			out.WriteString("</span>")
		}
		if p.class != open && p.class != "" {
			out.WriteString(`<span class="hl-` + p.class + `">`)
		}
		open = p.class
		out.WriteString(html.EscapeString(p.text))
	}
	if open != "" {
		out.WriteString("</span>")
	}
	return out.String(), code == ""
}

// classOf folds chroma's kinds of token into a few, or gives "" for one that has no colour.
func classOf(t chroma.TokenType) string {
	switch {
	case t.InSubCategory(chroma.CommentPreproc), t.InCategory(chroma.Keyword), t == chroma.OperatorWord:
		return "keyword"
	case t.InCategory(chroma.Comment), t == chroma.GenericHeading, t == chroma.GenericSubheading:
		return "comment"
	case t.InSubCategory(chroma.LiteralString):
		return "string"
	case t.InSubCategory(chroma.LiteralNumber):
		return "number"
	}
	switch t {
	case chroma.NameFunction, chroma.NameClass, chroma.NameBuiltin, chroma.NameTag, chroma.NameDecorator:
		return "name"
	case chroma.NameAttribute, chroma.NameConstant, chroma.NameVariable:
		return "number"
	case chroma.GenericInserted:
		return "added"
	case chroma.GenericDeleted:
		return "removed"
	}
	return ""
}
