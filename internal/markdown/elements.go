package markdown

// An element says how a browser's parser treats one of the allowed tags.
type element struct {
	block   bool     // ends an open paragraph
	void    bool     // has no content and no end tag
	heading bool     // ends a heading that it would be directly inside
	parents []string // must be directly inside one; the first is supplied if none is open
	holds   string   // holds only table parts; other content gets this child around it
}

var elements = map[string]element{
	"a": {}, "abbr": {}, "b": {}, "cite": {}, "code": {}, "del": {}, "dfn": {}, "em": {}, "i": {},
	"ins": {}, "kbd": {}, "mark": {}, "q": {}, "ruby": {}, "s": {}, "samp": {}, "small": {}, "span": {},
	"strike": {}, "strong": {}, "sub": {}, "sup": {}, "tt": {}, "u": {}, "var": {},

	"br": {void: true}, "img": {void: true}, "wbr": {void: true}, "hr": {void: true, block: true},

	"blockquote": {block: true}, "details": {block: true}, "div": {block: true}, "dl": {block: true},
	"figure": {block: true}, "ol": {block: true}, "p": {block: true}, "pre": {block: true}, "ul": {block: true},
	"figcaption": {block: true}, "summary": {block: true},

	"h1": {block: true, heading: true}, "h2": {block: true, heading: true}, "h3": {block: true, heading: true},
	"h4": {block: true, heading: true}, "h5": {block: true, heading: true}, "h6": {block: true, heading: true},

	"li": {parents: []string{"ul", "ol"}},
	"dd": {parents: []string{"dl"}},
	"dt": {parents: []string{"dl"}},
	"rp": {parents: []string{"ruby"}},
	"rt": {parents: []string{"ruby"}},

	"table":   {block: true, holds: "tbody"},
	"caption": {parents: []string{"table"}},
	"thead":   {parents: []string{"table"}, holds: "tr"},
	"tbody":   {parents: []string{"table"}, holds: "tr"},
	"tfoot":   {parents: []string{"table"}, holds: "tr"},
	"tr":      {parents: []string{"tbody", "thead", "tfoot"}, holds: "td"},
	"td":      {parents: []string{"tr"}},
	"th":      {parents: []string{"tr"}},
}
