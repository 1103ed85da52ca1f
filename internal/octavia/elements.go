package octavia

import (
	"slices"
	"strings"
)

// An element is an allowed tag, and how a browser's parser treats it.
type element struct {
	attributes []string // besides those that all may have

	block    bool     // ends an open paragraph
	void     bool     // has no content and no end tag
	heading  bool     // cannot be directly inside another heading
	single   bool     // cannot be anywhere inside another of its name
	control  bool     // is kept only in a form of the entry that drew it
	textOnly bool     // holds no elements
	parents  []string // must be directly inside one; the first is supplied if none is open
	holds    string   // holds only table parts; other content gets this child around it
}

func (e *element) allows(attribute string) bool {
	return slices.Contains(commonAttributes, attribute) || slices.Contains(e.attributes, attribute)
}

var commonAttributes = strings.Fields("class title lang dir aria-label")

var elements = map[string]*element{
	"abbr": {}, "b": {}, "cite": {}, "code": {}, "del": {}, "dfn": {}, "em": {}, "i": {}, "ins": {},
	"kbd": {}, "mark": {}, "q": {}, "ruby": {}, "s": {}, "samp": {}, "small": {}, "span": {},
	"strike": {}, "strong": {}, "sub": {}, "sup": {}, "tt": {}, "u": {}, "var": {},

	"a":        {single: true, attributes: []string{"href"}},
	"img":      {void: true, attributes: strings.Fields("src alt width height")},
	"time":     {attributes: []string{"datetime"}},
	"progress": {attributes: strings.Fields("value max")},
	"meter":    {attributes: strings.Fields("value min max low high optimum")},
	"br":       {void: true}, "wbr": {void: true}, "hr": {void: true, block: true},

	"article": {block: true}, "aside": {block: true}, "blockquote": {block: true}, "div": {block: true},
	"dl": {block: true}, "figcaption": {block: true}, "figure": {block: true}, "footer": {block: true},
	"header": {block: true}, "nav": {block: true}, "p": {block: true},
	"section": {block: true}, "summary": {block: true}, "ul": {block: true},
	"pre":     {block: true, attributes: []string{"tabindex"}},
	"ol":      {block: true, attributes: strings.Fields("start reversed")},
	"details": {block: true, attributes: []string{"open"}},

	"h1": {block: true, heading: true}, "h2": {block: true, heading: true}, "h3": {block: true, heading: true},
	"h4": {block: true, heading: true}, "h5": {block: true, heading: true}, "h6": {block: true, heading: true},

	"li": {parents: []string{"ul", "ol"}},
	"dd": {parents: []string{"dl"}},
	"dt": {parents: []string{"dl"}},
	"rp": {parents: []string{"ruby"}},
	"rt": {parents: []string{"ruby"}},

	"table":   {block: true, holds: "tbody", attributes: []string{"tabindex"}},
	"caption": {parents: []string{"table"}},
	"thead":   {parents: []string{"table"}, holds: "tr"},
	"tbody":   {parents: []string{"table"}, holds: "tr"},
	"tfoot":   {parents: []string{"table"}, holds: "tr"},
	"tr":      {parents: []string{"tbody", "thead", "tfoot"}, holds: "td"},
	"td":      {parents: []string{"tr"}, attributes: strings.Fields("align colspan rowspan")},
	"th":      {parents: []string{"tr"}, attributes: strings.Fields("align colspan rowspan scope")},

	"form":     {block: true},
	"fieldset": {control: true, block: true, attributes: []string{"disabled"}},
	"legend":   {control: true},
	"label":    {control: true},
	"button":   {control: true, single: true, attributes: strings.Fields("type name value disabled")},
	"input": {control: true, void: true, attributes: strings.Fields(
		"type name value placeholder checked required disabled readonly min max step minlength maxlength size")},
	"textarea": {control: true, textOnly: true, attributes: strings.Fields(
		"name placeholder required disabled readonly minlength maxlength rows cols")},
	"select":   {control: true, attributes: strings.Fields("name required disabled multiple size")},
	"optgroup": {control: true, parents: []string{"select"}, attributes: strings.Fields("label disabled")},
	"option": {control: true, textOnly: true, parents: []string{"select", "optgroup"},
		attributes: strings.Fields("value selected disabled")},
}

// hiddenText holds the elements, none of them allowed, whose content is not meant as text.
var hiddenText = map[string]bool{
	"iframe": true, "noembed": true, "noframes": true, "noscript": true, "script": true, "style": true, "title": true,
}
