package markdown

import (
	"bytes"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// lineReader meters block parsing, which offers each line to each open block.
type lineReader struct {
	text.Reader
	meter *meter
}

func (r lineReader) PeekLine() ([]byte, text.Segment) {
	require(len(r.meter.OpenedBlocks()) <= maxDepth)
	line, segment := r.Reader.PeekLine()
	r.meter.charge(1, peekSteps+len(line))
	return line, segment
}

// paragraphToll charges in advance for what a paragraph may turn into.
type paragraphToll struct{}

func (paragraphToll) Transform(paragraph *ast.Paragraph, reader text.Reader, context parser.Context) {
	m, lines := meterOf(context), paragraph.Lines()
	columns, defines := 0, false
	for i := range lines.Len() {
		segment := lines.At(i)
		line := bytes.TrimSpace(segment.Value(reader.Source()))
		if i == 0 {
			defines = bytes.HasPrefix(line, []byte("["))
		}
		if len(bytes.Trim(line, "|-: \t\r\v\f")) == 0 {
			columns = max(columns, bytes.Count(bytes.Trim(line, "|"), []byte("|"))+1)
		}
	}
	// A table pads every row to the width of its delimiter row.
	m.charge(lines.Len(), columns*nodeSteps)
	// Each line of a link reference definition costs a pass over the paragraph.
	if defines {
		m.charge(lines.Len(), lines.Len()*hopSteps)
	}
}
