// Package markdown turns what people write into HTML that is safe to put in a
// page: CommonMark with GitHub's tables, strikethrough and autolinks, and with
// mentions and highlighted code.
//
// A body is parsed under a budget of counted steps, sanitised and balanced.
// One that passes a limit in limits.go is shown as plain text. No step reads a
// clock, so every node renders a body alike.
package markdown

import (
	"crypto/sha256"
	"html"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"cadre/internal/lru"
	"cadre/internal/markdown/highlight"
)

// A Renderer renders bodies and remembers recent results. It is safe for
// concurrent use.
type Renderer struct {
	markdown goldmark.Markdown
	policy   *bluemonday.Policy
	cache    *lru.Cache[[sha256.Size]byte, string]
}

// New returns a Renderer with an empty cache.
func New() *Renderer {
	return &Renderer{markdown: newMarkdown(), policy: newPolicy(), cache: lru.New[[sha256.Size]byte, string](maxCacheBytes)}
}

// HTML renders a body for use inside a block element such as a div. The result
// is balanced, runs no script, loads nothing from another host, and has no id,
// name or style. Its only classes are language-x on code, mention on links, and
// those of package highlight.
func (r *Renderer) HTML(body string) string {
	key := sha256.Sum256([]byte(body))
	rendered, ok := r.cache.Get(key)
	if !ok {
		rendered = strings.Clone(r.render(body)) // sheds the spare capacity of the builder behind it
		r.cache.Put(key, rendered, len(rendered))
	}
	return rendered
}

// shared serves the functions that remember nothing.
var shared = sync.OnceValue(New)

// Preview renders as HTML does, and keeps no copy of a text that may never be posted.
func Preview(body string) string { return shared().render(body) }

func (r *Renderer) render(body string) string {
	source := readable(body)
	if result, ok := r.format(source, highlight.NewBudget()); ok {
		return result.html
	}
	// Browsers drop a newline that directly follows <pre>.
	return "<pre" + scrolls + ">\n" + html.EscapeString(source) + "</pre>\n"
}

func readable(body string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(body, "\uFFFD"), "\x00", "\uFFFD")
}

// formatted is a body's HTML, with the name of each mention that it links.
type formatted struct {
	html     string
	mentions []string
}

// format reports false if the source passes a limit. goldmark cannot be told
// to stop, so limits unwind it with a panic; a panic of its own is treated
// alike, since no body may take a page down.
func (r *Renderer) format(body string, colours *highlight.Budget) (result formatted, ok bool) {
	defer func() { ok = recover() == nil && ok }()
	source := []byte(body)
	meter := newMeter(body)
	document := r.markdown.Parser().Parse(lineReader{text.NewReader(source), meter}, parser.WithContext(meter))
	unsafe := newOutput(len(body))
	if err := r.markdown.Renderer().Render(unsafe, source, document); err != nil {
		return formatted{}, false
	}
	return balance(r.policy.Sanitize(escapeRawTextTags(unsafe.String())), newOutput(len(body)), colours), true
}
