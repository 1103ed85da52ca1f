package markdown

// An element says how a browser's parser treats one of the allowed tags.
type element struct {
	block   bool     // ends an open paragraph
	void    bool     // has no content and no end tag
	heading bool     // ends a heading that it would be directly inside
	parents []string // must be directly inside one; the first is supplied if none is open
	holds   string   // holds only table parts; other content gets this child around it
	literal bool     // a mention inside it is only text
	given   string   // attributes that it always gets
}

const (
	// scrolls lets a keyboard reach what may be wider than the page.
	scrolls = ` tabindex="0"`
	// sided puts markers, rules and columns on the side where the text starts.
	sided = ` dir="auto"`
)

var elements = map[string]element{
	"abbr": {}, "b": {}, "cite": {}, "del": {}, "dfn": {}, "em": {}, "i": {},
	"ins": {}, "mark": {}, "q": {}, "ruby": {}, "s": {}, "small": {}, "span": {},
	"strike": {}, "strong": {}, "sub": {}, "sup": {}, "u": {}, "var": {},

	"a": {literal: true}, "code": {literal: true}, "kbd": {literal: true}, "samp": {literal: true}, "tt": {literal: true},

	"br": {void: true}, "img": {void: true}, "wbr": {void: true}, "hr": {void: true, block: true},

	"details": {block: true}, "div": {block: true}, "figure": {block: true}, "p": {block: true},
	"figcaption": {block: true}, "summary": {block: true},

	"blockquote": {block: true, given: sided}, "dl": {block: true, given: sided},
	"ol": {block: true, given: sided}, "ul": {block: true, given: sided},
	"pre": {block: true, literal: true, given: scrolls},

	"h1": {block: true, heading: true}, "h2": {block: true, heading: true}, "h3": {block: true, heading: true},
	"h4": {block: true, heading: true}, "h5": {block: true, heading: true}, "h6": {block: true, heading: true},

	"li": {parents: []string{"ul", "ol"}},
	"dd": {parents: []string{"dl"}},
	"dt": {parents: []string{"dl"}},
	"rp": {parents: []string{"ruby"}},
	"rt": {parents: []string{"ruby"}},

	"table":   {block: true, holds: "tbody", given: sided + scrolls},
	"caption": {parents: []string{"table"}},
	"thead":   {parents: []string{"table"}, holds: "tr"},
	"tbody":   {parents: []string{"table"}, holds: "tr"},
	"tfoot":   {parents: []string{"table"}, holds: "tr"},
	"tr":      {parents: []string{"tbody", "thead", "tfoot"}, holds: "td"},
	"td":      {parents: []string{"tr"}},
	"th":      {parents: []string{"tr"}},
}
