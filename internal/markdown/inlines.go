package markdown

import (
	"bytes"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// codeSpans meters backticks: a run with no partner searches the whole block.
type codeSpans struct{ parser.InlineParser }

func (p codeSpans) Parse(block ast.Node, reader text.Reader, context parser.Context) ast.Node {
	node := p.InlineParser.Parse(block, reader, context)
	if node.Kind() != ast.KindCodeSpan {
		line, _ := reader.Position()
		meterOf(context).charge(block.Lines().Len()-line, nodeSteps)
		meterOf(context).charge(bytesLeft(block, reader), 1)
	}
	return node
}

// links meters brackets: a "]" looks back over its label and ahead for a
// destination.
type links struct{ parser.InlineParser }

func (p links) Parse(block ast.Node, reader text.Reader, context parser.Context) ast.Node {
	m := meterOf(context)
	line, at := reader.PeekLine()
	if line[0] != ']' || len(m.brackets) == 0 {
		node := p.InlineParser.Parse(block, reader, context)
		if node != nil {
			m.charge(1, nodeSteps)
			m.brackets = append(m.brackets, at.Start)
		}
		return node
	}
	opened := m.brackets[len(m.brackets)-1]
	m.brackets = m.brackets[:len(m.brackets)-1]
	m.charge(at.Start-opened, hopSteps)
	// Settling emphasis inside a label walks back over the whole block.
	if d := m.LastDelimiter(); d != nil && d.Segment.Start > opened {
		m.charge(block.ChildCount(), 2*hopSteps)
	}
	ahead := bytesLeft(block, reader)
	node := p.InlineParser.Parse(block, labelReader{reader, m, block.Lines().Len()}, context)
	if bytes.HasPrefix(line, []byte("](")) && (node == nil || bytesLeft(block, reader) >= ahead-1) {
		m.charge(ahead, 2)
	}
	return node
}

func (p links) CloseBlock(block ast.Node, reader text.Reader, context parser.Context) {
	meterOf(context).brackets = nil
	p.InlineParser.(parser.CloseBlocker).CloseBlock(block, reader, context)
}

// labelReader meters the copying of labels and titles, which finds each piece
// by a pass over the block's lines.
type labelReader struct {
	text.Reader
	meter *meter
	lines int
}

func (r labelReader) Value(segment text.Segment) []byte {
	r.meter.charge(r.lines, 1)
	return r.Reader.Value(segment)
}

// strikethroughs meters tildes: each one in a long run measures the rest of it.
type strikethroughs struct{ parser.InlineParser }

func (p strikethroughs) Parse(block ast.Node, reader text.Reader, context parser.Context) ast.Node {
	line, _ := reader.PeekLine()
	meterOf(context).charge(len(line)-len(bytes.TrimLeft(line, "~")), 2)
	return p.InlineParser.Parse(block, reader, context)
}

// bareAddresses meters autolinks, whose patterns are slow to fail.
type bareAddresses struct{ parser.InlineParser }

func (p bareAddresses) Parse(block ast.Node, reader text.Reader, context parser.Context) ast.Node {
	line, _ := reader.PeekLine()
	node := p.InlineParser.Parse(block, reader, context)
	if node == nil && startsLikeAddress(line[1:]) {
		meterOf(context).charge(1, addressSteps)
	}
	return node
}

func startsLikeAddress(text []byte) bool {
	for _, prefix := range []string{"www.", "http://", "https://", "ftp://"} {
		if bytes.HasPrefix(text, []byte(prefix)) {
			return true
		}
	}
	return false
}

func bytesLeft(block ast.Node, reader text.Reader) int {
	_, at := reader.Position()
	return block.Lines().At(block.Lines().Len()-1).Stop - at.Start
}
