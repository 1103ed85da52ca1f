package markdown

import (
	"regexp"
	"strings"

	"github.com/microcosm-cc/bluemonday"
)

// newPolicy allows the elements that balance knows, with harmless attributes.
func newPolicy() *bluemonday.Policy {
	p := bluemonday.NewPolicy()
	for name := range elements {
		if name != "a" && name != "img" {
			p.AllowNoAttrs().OnElements(name)
		}
	}
	// Left unclosed, these would hide the rest of the post.
	p.AllowElementsContent("frame", "frameset", "nostyle", "object")

	p.AllowURLSchemes("http", "https", "ftp", "mailto")
	p.AllowRelativeURLs(true)
	p.AllowAttrs("href").OnElements("a")
	p.AllowAttrs("src", "alt").OnElements("img")
	p.AllowAttrs("title").OnElements("a", "abbr", "img", mentionTag)

	allow := func(attribute, pattern string, on ...string) {
		p.AllowAttrs(attribute).Matching(regexp.MustCompile("^(?:" + pattern + ")$")).OnElements(on...)
	}
	allow("class", `language-[\w+#.-]{1,40}`, "code")
	allow("align", `left|center|right`, "td", "th")
	allow("colspan", `\d{1,2}`, "td", "th")
	allow("rowspan", `\d{1,2}`, "td", "th")
	allow("width", `\d{1,4}`, "img")
	allow("height", `\d{1,4}`, "img")
	allow("start", `\d{1,9}`, "ol")
	allow("open", `|open`, "details")
	return p
}

var rawTextTag = regexp.MustCompile(`<(/?(?i:iframe|noembed|noframes|noscript|plaintext|script|style|textarea|title|xmp)[\s/>])`)

// escapeRawTextTags shows as text the tags after which HTML stops reading
// markup, as GitHub does, so that mentioning <script> does not swallow a post.
// Safety does not rest on it: the policy allows none of them.
func escapeRawTextTags(html string) string {
	return rawTextTag.ReplaceAllString(html, "&lt;$1")
}

// onThisHost reports whether every browser resolves an address against the
// page's own host. Browsers read a backslash as a slash and skip white space.
func onThisHost(address string) bool {
	firstSegment, _, _ := strings.Cut(address, "/")
	return !strings.HasPrefix(address, "//") &&
		!strings.Contains(firstSegment, ":") &&
		!strings.ContainsFunc(address, func(r rune) bool { return r <= ' ' || r == '\\' })
}
