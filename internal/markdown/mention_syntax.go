package markdown

import (
	"html"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// mentionTag carries a mention, as it was typed, through the sanitiser to
// balance, which alone knows whether it stands in a link or in code. Writing the
// tag by hand does no more than writing the mention.
const mentionTag = "cadre-mention"

var mentionKind = ast.NewNodeKind("Mention")

// A mentionNode has one child, its own text, for use in an image's description.
type mentionNode struct{ ast.BaseInline }

func (*mentionNode) Kind() ast.NodeKind { return mentionKind }

func (n *mentionNode) Dump(source []byte, level int) { ast.DumpHelper(n, source, level, nil, nil) }

// mentionSyntax parses and renders mentions.
type mentionSyntax struct{}

func (mentionSyntax) Trigger() []byte { return []byte{'@'} }

func (mentionSyntax) Parse(_ ast.Node, reader text.Reader, context parser.Context) ast.Node {
	if !opensMention(reader.PrecendingCharacter()) {
		return nil
	}
	meterOf(context).charge(1, nodeSteps)
	line, at := reader.PeekLine()
	_, length := readMention(line)
	if length == 0 {
		return nil
	}
	reader.Advance(length)
	node := &mentionNode{}
	node.AppendChild(node, ast.NewTextSegment(at.WithStop(at.Start+length)))
	return node
}

func (mentionSyntax) RegisterFuncs(to renderer.NodeRendererFuncRegisterer) {
	to.Register(mentionKind, func(w util.BufWriter, source []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		typed := node.FirstChild().(*ast.Text).Value(source)
		_, err := w.WriteString("<" + mentionTag + ` title="` + html.EscapeString(string(typed)) + `">`)
		return ast.WalkSkipChildren, err
	})
}
