package octavia

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

func textFunctions() map[string]func(invocation) value {
	return map[string]func(invocation) value{
		"text(x)":     func(c invocation) value { return c.textAt(0) },
		"upper(text)": func(c invocation) value { return c.convert(strings.ToUpper) },
		"lower(text)": func(c invocation) value { return c.convert(strings.ToLower) },
		"trim(text)":  func(c invocation) value { return strings.TrimSpace(c.textAt(0)) },

		"urlencode(text)":          func(c invocation) value { return c.convert(urlEncode) },
		"starts_with(text, start)": func(c invocation) value { return strings.HasPrefix(c.textAt(0), c.textAt(1)) },
		"ends_with(text, end)":     func(c invocation) value { return strings.HasSuffix(c.textAt(0), c.textAt(1)) },

		"split(text, separator)": func(c invocation) value { return c.split(c.textAt(0), c.textAt(1)) },
		"lines(text)": func(c invocation) value {
			text := c.textAt(0)
			if text == "" {
				return c.newList(0)
			}
			return c.split(strings.TrimSuffix(text, "\n"), "\n")
		},
		"replace(text, old, new)": func(c invocation) value {
			text, old, with := c.textAt(0), c.textAt(1), c.textAt(2)
			if old == "" {
				c.reject(1, "text that is not empty")
			}
			c.payForSearch(text, old)
			found := strings.Count(text, old)
			c.step(found)
			c.allocate(len(text) + found*(len(with)-len(old)))
			return strings.ReplaceAll(text, old, with)
		},
		"repeat(text, count)": func(c invocation) value {
			// Any greater count passes the limit too, and might overflow.
			text, times := c.textAt(0), int(min(c.countAt(1, 0), maxMemory+1))
			c.allocate(len(text) * times)
			return strings.Repeat(text, times)
		},
		"excerpt(text, length)": func(c invocation) value {
			text, length := c.textAt(0), int(c.countAt(1, 0))
			c.step(min(len(text), length) / bytesMatchedPerStep)
			return c.own(excerpt(text, length))
		},
	}
}

// convert applies a function that works a character at a time, and at most triples its text.
func (c invocation) convert(f func(string) string) string {
	text := c.textAt(0)
	c.step(len(text) / bytesMatchedPerStep)
	return c.own(f(text))
}

// payForSearch allows for a long part that nearly matches at every place.
func (r *run) payForSearch(text, part string) {
	const bytesComparedPerStep = 4096
	r.step(max(0, len(text)-len(part)) * len(part) / bytesComparedPerStep)
}

func (r *run) split(text, separator string) *list {
	r.payForSearch(text, separator)
	parts := r.newList(strings.Count(text, separator) + 1)
	for part := range strings.SplitSeq(text, separator) {
		r.step(1)
		parts.items = append(parts.items, part)
	}
	return parts
}

// excerpt gives text on one line, in at most length characters and an ellipsis. It cuts between words if it can.
func excerpt(text string, length int) string {
	var b strings.Builder
	for rest := strings.TrimSpace(text); rest != ""; rest = strings.TrimLeftFunc(rest, unicode.IsSpace) {
		end := strings.IndexFunc(rest, unicode.IsSpace)
		if end < 0 {
			end = len(rest)
		}
		word, size := rest[:end], utf8.RuneCountInString(rest[:end])
		switch {
		case b.Len() == 0 && size > length:
			return word[:byteOffset(word, length)] + "…"
		case b.Len() > 0 && size >= length:
			return b.String() + "…"
		case b.Len() > 0:
			b.WriteByte(' ')
			length--
		}
		b.WriteString(word)
		length, rest = length-size, rest[end:]
	}
	return b.String()
}

// byteOffset gives where character n starts, or the length of a shorter text.
func byteOffset(text string, n int) int {
	for offset := range text {
		if n == 0 {
			return offset
		}
		n--
	}
	return len(text)
}
