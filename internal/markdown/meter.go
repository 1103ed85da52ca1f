package markdown

import (
	"strings"

	"github.com/yuin/goldmark/parser"
)

// What goldmark's operations cost in steps, from BenchmarkHostile.
const (
	hopSteps     = 8     // passing one line or node of a block
	peekSteps    = 48    // offering a line to one block parser
	nodeSteps    = 512   // making a node
	addressSteps = 16384 // failing to match an autolink's pattern
)

// A meter is the context of one parse. It counts the work that can grow faster
// than the body, and abandons the parse when its budget is spent.
type meter struct {
	parser.Context
	steps    int64
	brackets []int // where the current block's unclosed "[" are
}

func newMeter(body string) *meter {
	m := &meter{Context: parser.NewContext(), steps: baseSteps + stepsPerByte*int64(len(body))}
	// Each code span in a table is compared with every escaped pipe in the body.
	m.charge(strings.Count(body, `\|`), strings.Count(body, "`"))
	return m
}

func meterOf(context parser.Context) *meter { return context.(*meter) }

// charge spends count times each steps.
func (m *meter) charge(count, each int) {
	m.steps -= int64(count) * int64(each)
	require(m.steps >= 0)
}

// PushDelimiter meters the later search for the delimiter's partner.
func (m *meter) PushDelimiter(d *parser.Delimiter) {
	m.charge(1, nodeSteps)
	d.Processor = pairing{d.Processor, m}
	m.Context.PushDelimiter(d)
}

// pairing charges for each opener that a closing *, _ or ~ tries, by the
// distance that the search has come.
type pairing struct {
	parser.DelimiterProcessor
	meter *meter
}

func (p pairing) CanOpenCloser(opener, closer *parser.Delimiter) bool {
	p.meter.charge(closer.Segment.Start-opener.Segment.Start, 1)
	return p.DelimiterProcessor.CanOpenCloser(opener, closer)
}
