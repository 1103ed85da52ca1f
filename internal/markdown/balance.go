package markdown

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"cadre/internal/markdown/highlight"
)

const linkRel = "nofollow ugc noopener"

// balance rewrites sanitised HTML so that a browser has nothing to repair.
// Matching tags are not enough: a browser ends some elements by itself, and
// their end tags, or a stray <li>, would then close the page's own elements.
//
// It also adds all that a writer must be unable to forge: the links of mentions
// and, unless colours is nil, the classes of highlighted code.
func balance(sanitised string, out *output, colours *highlight.Budget) formatted {
	b := balancer{out: out, colours: colours}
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
		case token.Data == mentionTag:
			b.mention(value(token.Attr, "title"))
		default:
			b.start(token.Data, token.Attr)
		}
	}
	b.closeTo(0)
	return formatted{out.String(), b.mentions}
}

type balancer struct {
	out      *output
	open     []string
	mentions []string
	colours  *highlight.Budget
	// language is that of the latest code element.
	language string
}

func (b *balancer) text(text string) {
	if strings.Trim(text, " \t\n\f") != "" {
		b.enterCell()
	}
	if b.colours != nil && b.current() == "code" && slices.Contains(b.open, "pre") {
		// Colours must not be what takes a body over its limit.
		if coloured, ok := b.colours.HTML(b.language, text); ok && b.out.spares(coloured) {
			b.out.add(coloured)
			return
		}
	}
	b.out.add(html.EscapeString(text))
}

func (b *balancer) mention(typed string) {
	name, length := readMention([]byte(typed))
	if length == 0 || slices.ContainsFunc(b.open, func(open string) bool { return elements[open].literal }) {
		b.text(typed)
		return
	}
	b.start("a", []html.Attribute{{Key: "class", Val: "mention"}, {Key: "href", Val: "/u/" + url.PathEscape(name)}})
	b.text("@" + name)
	b.end("a")
	b.mentions = append(b.mentions, name)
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

	if name == "code" {
		b.language = strings.TrimPrefix(value(attributes, "class"), "language-")
	}
	b.out.add("<" + name + e.given)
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
