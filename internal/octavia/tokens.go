package octavia

import (
	"net/url"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

// A fragment is the finished output of one drawing, or of markdown: allowed
// tags, text and other fragments. Code can print it but not look into it.
type fragment struct {
	tokens []token
	size   int
}

// A token is a tag, or else text or a fragment.
type token struct {
	tag   string
	end   bool
	text  string // escaped: a start tag's attributes, or the text
	inner *fragment
}

// Only literals are read as HTML. Each other part stands in them as a number
// between these marks, so no data can change how they are read. The marks are
// not UTF-8, so neither a literal nor an entity in one can forge them.
const (
	markOpen  = "\xfe"
	markClose = "\xff"
)

// A tokeniser turns markup into a fragment.
type tokeniser struct {
	*run
	marked []any // strings and fragments
	result fragment
}

func (r *run) tokenise(m *markup) *fragment {
	t := tokeniser{run: r}
	var skeleton strings.Builder
	awaitsValue := false
	r.walk(m, func(part any) {
		text, ok := part.(literal)
		if !ok {
			text = literal(markOpen + strconv.Itoa(len(t.marked)) + markClose)
			t.marked = append(t.marked, part)
			r.allocate(itemBytes)
		}
		r.allocate(2 * len(text)) // the reader below keeps a copy
		r.scan(len(text))
		// Code that printed nothing after title= must not make the next attribute its value.
		if awaitsValue && text[0] <= ' ' {
			skeleton.WriteString(markOpen + markClose)
		}
		awaitsValue = strings.HasSuffix(strings.TrimSpace(string(text)), "=")
		skeleton.WriteString(string(text))
	})

	r.allocate(objectBytes)
	r.step(readerSteps)
	reader := html.NewTokenizer(strings.NewReader(skeleton.String()))
	for previous := ""; ; {
		r.step(1)
		kind, tag := reader.Next(), ""
		switch kind {
		case html.ErrorToken:
			return &fragment{t.result.tokens, t.result.size}
		case html.TextToken:
			if !hiddenText[previous] {
				t.content(string(reader.Text()), previous)
			}
		case html.StartTagToken, html.SelfClosingTagToken:
			tag = t.start(reader)
		case html.EndTagToken:
			if name, _ := reader.TagName(); elements[string(name)] != nil {
				t.emit(token{tag: string(name), end: true})
			}
		}
		previous = tag
	}
}

func (t *tokeniser) emit(next token) {
	t.result.size += len(next.tag) + len(next.text)
	if next.inner != nil {
		t.result.size += next.inner.size
	}
	t.within(t.result.size, maxOutput, "bytes of output")
	t.allocate(tokenBytes + len(next.text))
	t.scan(len(next.text))
	t.result.tokens = append(t.result.tokens, next)
}

// expand visits the literals of some text, and the parts that its marks stand for.
func (t *tokeniser) expand(text string, visit func(part any)) {
	for text != "" {
		before, rest, _ := strings.Cut(text, markOpen)
		if before != "" {
			visit(literal(before))
		}
		var number string
		number, text, _ = strings.Cut(rest, markClose)
		if i, err := strconv.Atoi(number); err == nil {
			visit(t.marked[i])
		}
	}
}

// content emits the text that follows a start tag, or "" for none.
func (t *tokeniser) content(text, after string) {
	// Browsers drop a newline that directly follows these, and data must keep its own.
	dropsNewline := after == "textarea" || after == "pre"
	t.expand(text, func(part any) {
		switch part := part.(type) {
		case literal:
			t.emit(token{text: escape(string(part))})
		case string:
			if dropsNewline && part[0] == '\n' {
				part = "\n" + part
			}
			t.emit(token{text: escape(part)})
		case *fragment:
			t.emit(token{inner: part})
		}
		dropsNewline = false
	})
}

// start emits what the allow-list keeps of a start tag, and gives its name.
func (t *tokeniser) start(reader *html.Tokenizer) string {
	name, more := reader.TagName()
	tag := string(name)
	e := elements[tag]
	if e == nil {
		return tag
	}
	given := map[string]string{}
	for more {
		var key, text []byte
		key, text, more = reader.TagAttr()
		t.step(1)
		if _, repeated := given[string(key)]; !repeated && e.allows(string(key)) {
			given[string(key)] = t.attribute(string(key), string(text))
		}
	}
	switch attributes, ok := t.attributesOf(tag, given); {
	case ok:
		t.emit(token{tag: tag, text: attributes})
	case given["alt"] != "":
		t.emit(token{text: escape(given["alt"])})
	}
	return tag
}

// attribute gives an attribute's value. Data may begin an address, but further
// on it is encoded, so it stays one segment or parameter.
func (t *tokeniser) attribute(key, text string) string {
	var b strings.Builder
	address, inQuery := key == "href" || key == "src", false
	t.expand(text, func(part any) {
		var piece string
		switch part := part.(type) {
		case literal:
			piece = string(part)
		case *fragment:
			failHint("look for a tag or a quote left open", "a drawn entry or rendered Markdown cannot go inside a tag")
		case string:
			switch {
			case !address || b.Len() == 0:
				piece = part
			case inQuery:
				piece = urlEncode(part)
			default:
				piece = url.PathEscape(part)
			}
		}
		t.allocate(len(piece))
		t.step(len(piece) / bytesMatchedPerStep)
		inQuery = inQuery || strings.ContainsAny(piece, "?#")
		b.WriteString(piece)
	})
	return b.String()
}

func urlEncode(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

func escape(text string) string {
	return html.EscapeString(strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD"))
}
