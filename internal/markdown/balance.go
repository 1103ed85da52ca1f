package markdown

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

const linkRel = "nofollow ugc noopener"

// balance rewrites sanitised HTML so that a browser has nothing to repair.
// Matching tags are not enough: a browser ends some elements by itself, and
// their end tags, or a stray <li>, would then close the page's own elements.
func balance(sanitised string, out *output) string {
	b := balancer{out: out}
	tokens := html.NewTokenizer(strings.NewReader(sanitised))
	for tokens.Next() != html.ErrorToken {
		token := tokens.Token()
		switch {
		case token.Type == html.TextToken:
			b.text(token.Data)
		case token.Type == html.EndTagToken:
			b.end(token.Data)
		case token.Data == "img":
			b.image(token.Attr)
		case token.Data == "a":
			b.link(token.Attr)
		default:
			b.start(token.Data, token.Attr)
		}
	}
	b.closeTo(0)
	return out.String()
}

type balancer struct {
	out  *output
	open []string
}

func (b *balancer) text(text string) {
	if strings.Trim(text, " \t\n\f") != "" {
		b.enterCell()
	}
	b.out.add(html.EscapeString(text))
}

func (b *balancer) link(attributes []html.Attribute) {
	b.end("a")
	b.start("a", append(attributes, html.Attribute{Key: "rel", Val: linkRel}))
}

// image keeps an image from this host. Any other becomes a link to it, or only
// its description if it is already inside a link.
func (b *balancer) image(attributes []html.Attribute) {
	source, description := value(attributes, "src"), strings.TrimSpace(value(attributes, "alt"))
	switch {
	case source != "" && onThisHost(source):
		b.start("img", attributes)
	case source == "" || slices.Contains(b.open, "a"):
		b.text(cmp.Or(description, source))
	default:
		b.link([]html.Attribute{{Key: "href", Val: source}})
		b.text(cmp.Or(description, source))
		b.end("a")
	}
}

func (b *balancer) start(name string, attributes []html.Attribute) {
	e := elements[name]
	if e.block {
		b.end("p")
	}
	if e.heading && elements[b.current()].heading {
		b.end(b.current())
	}
	if e.parents == nil {
		b.enterCell()
	} else if parent := b.innermost(e.parents...); parent >= 0 {
		b.closeTo(parent + 1)
	} else {
		b.start(e.parents[0], nil)
	}

	b.out.add("<" + name)
	// Only the first attribute of a name counts, to a browser and to image.
	slices.SortStableFunc(attributes, func(x, y html.Attribute) int { return cmp.Compare(x.Key, y.Key) })
	for _, a := range slices.CompactFunc(attributes, func(x, y html.Attribute) bool { return x.Key == y.Key }) {
		b.out.add(" " + a.Key + `="` + html.EscapeString(a.Val) + `"`)
	}
	b.out.add(">")
	if !e.void {
		b.open = append(b.open, name)
		require(len(b.open) <= maxDepth)
	}
}

// end closes the innermost element of that name, if one is open.
func (b *balancer) end(name string) {
	if i := b.innermost(name); i >= 0 {
		b.closeTo(i)
	}
}

// enterCell makes a place for ordinary content between the parts of a table.
func (b *balancer) enterCell() {
	for elements[b.current()].holds != "" {
		b.start(elements[b.current()].holds, nil)
	}
}

func (b *balancer) closeTo(depth int) {
	for len(b.open) > depth {
		b.out.add("</" + b.current() + ">")
		b.open = b.open[:len(b.open)-1]
	}
}

func (b *balancer) current() string {
	if len(b.open) == 0 {
		return ""
	}
	return b.open[len(b.open)-1]
}

// innermost returns the depth of the last open element with one of the names,
// or -1. Nothing inside a table reaches an element outside it.
func (b *balancer) innermost(names ...string) int {
	for i, name := range slices.Backward(b.open) {
		if slices.Contains(names, name) {
			return i
		}
		if name == "table" {
			break
		}
	}
	return -1
}

func value(attributes []html.Attribute, key string) string {
	for _, a := range attributes {
		if a.Key == key {
			return a.Val
		}
	}
	return ""
}
