package octavia

import (
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// classes are those of the site's style sheet that only lay things out.
var classes = strings.Fields("badge buttons card caution hint inline lead meta notice problem prose spread stack")

var (
	languageClass = wholly(`language-[\w+#.-]{1,40}`)
	colourClass   = wholly(`hl-[a-z]{1,20}`)
	smallNumber   = wholly(`\d{1,2}`)
	mediumNumber  = wholly(`\d{1,4}`)
	largeNumber   = wholly(`\d{1,9}`)

	// patterns restrict the attributes that are not free text.
	patterns = map[string]*regexp.Regexp{
		"align": wholly(`left|center|right`), "scope": wholly(`row|col`), "dir": wholly(`ltr|rtl|auto`),
		"lang": wholly(`[A-Za-z0-9-]{1,35}`), "name": wholly(`[\w.-]{1,64}`), "tabindex": wholly(`0`),
		"colspan": smallNumber, "rowspan": smallNumber, "rows": smallNumber, "size": smallNumber,
		"width": mediumNumber, "height": mediumNumber, "cols": mediumNumber,
		"start": largeNumber, "minlength": largeNumber, "maxlength": largeNumber,
	}

	inputTypes = strings.Fields(
		"checkbox color date datetime-local email hidden month number radio range reset search submit tel text time url week")
	linkSchemes = strings.Fields("http https ftp mailto")
)

func wholly(pattern string) *regexp.Regexp { return regexp.MustCompile("^(?:" + pattern + ")$") }

// attributesOf writes out what may be kept of an element's allowed attributes,
// or reports that the element itself must go.
func (r *run) attributesOf(tag string, given map[string]string) (written string, ok bool) {
	switch tag {
	case "form":
		given["method"] = "post"
		given["action"] = fmt.Sprintf("/e/%d/activate?mode=%s", r.drawing.entry, url.QueryEscape(r.drawing.mode))
	case "input", "button":
		if kind, typed := given["type"]; typed {
			given["type"] = strings.ToLower(kind)
			if !slices.Contains(inputTypes, given["type"]) {
				return "", false
			}
		}
	case "img":
		address, local, _ := vet(given["src"])
		if !local || address == "" {
			return "", false
		}
		given["src"] = address
	case "a":
		address, local, allowed := vet(given["href"])
		delete(given, "href")
		if allowed && address != "" {
			given["href"] = address
			if !local {
				given["rel"] = "nofollow ugc noopener"
			}
		}
	}
	if given["class"] = keepClasses(tag, given["class"]); given["class"] == "" {
		delete(given, "class")
	}

	var b strings.Builder
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if pattern := patterns[key]; pattern == nil || pattern.MatchString(given[key]) {
			b.WriteString(" " + key + `="` + escape(given[key]) + `"`)
		}
	}
	return b.String(), true
}

func keepClasses(tag, names string) string {
	var kept []string
	for name := range strings.FieldsSeq(names) {
		if slices.Contains(classes, name) || markdownClass(tag, name) {
			kept = append(kept, name)
		}
	}
	return strings.Join(kept, " ")
}

// markdownClass reports whether the Markdown renderer gives that class to that element.
func markdownClass(tag, name string) bool {
	return tag == "code" && languageClass.MatchString(name) || tag == "span" && colourClass.MatchString(name) || tag == "a" && name == "mention"
}

// vet tidies an address, and says whether it is on this host and whether a link
// may have it. Browsers skip control characters and read a backslash as a slash,
// so an address with either is not what it seems.
func vet(given string) (address string, local, allowed bool) {
	address = strings.ReplaceAll(strings.TrimSpace(given), " ", "%20")
	if strings.ContainsFunc(address, func(c rune) bool { return c < ' ' || c == '\\' }) {
		return "", false, false
	}
	if end := strings.IndexAny(address, ":/?#"); end >= 0 && address[end] == ':' {
		return address, false, slices.Contains(linkSchemes, strings.ToLower(address[:end]))
	}
	return address, !strings.HasPrefix(address, "//"), true
}
