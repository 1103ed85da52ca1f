package markdown

import "strings"

const (
	// A body may take baseSteps, and stepsPerByte for each of its bytes, to
	// parse. A step is about the work of looking at one byte.
	baseSteps    = 4 << 20
	stepsPerByte = 256

	// maxDepth bounds nesting, of Markdown blocks and of HTML elements. A level
	// of a list takes two.
	maxDepth = 64

	// A body may become baseOutput bytes of HTML, and outputPerByte for each of
	// its bytes, up to maxOutput. Plain text takes at most 5 for each.
	baseOutput    = 64 << 10
	outputPerByte = 16
	maxOutput     = 3 << 20

	// maxTags bounds the start and end tags in one body's HTML.
	maxTags = 200_000

	// maxCacheBytes bounds the memory of a Renderer's cache.
	maxCacheBytes = 32 << 20
)

// overLimit is the panic that abandons a body. Renderer.format recovers it.
type overLimit struct{}

func require(withinLimit bool) {
	if !withinLimit {
		panic(overLimit{})
	}
}

// An output collects HTML within the limits on its bytes and tags.
type output struct {
	html       strings.Builder
	room, tags int
}

func newOutput(bodyBytes int) *output {
	return &output{room: min(baseOutput+outputPerByte*bodyBytes, maxOutput)}
}

func (o *output) add(html string) {
	o.room -= len(html)
	o.tags += strings.Count(html, "<")
	require(o.room >= 0 && o.tags <= maxTags)
	o.html.WriteString(html)
}

// spares reports whether some HTML would take at most half of what is left.
func (o *output) spares(html string) bool {
	return 2*len(html) <= o.room && 2*strings.Count(html, "<") <= maxTags-o.tags
}

func (o *output) Write(html []byte) (int, error) {
	o.add(string(html))
	return len(html), nil
}

func (o *output) String() string { return o.html.String() }
