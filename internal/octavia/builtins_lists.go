package octavia

import (
	"slices"
	"strings"
	"unicode/utf8"
)

func listFunctions() map[string]func(invocation) value {
	return map[string]func(invocation) value{
		"list(values…)": func(c invocation) value { return c.listOf(c.args) },
		"push(list, x)": func(c invocation) value {
			c.push(c.listAt(0), c.args[1])
			return nil
		},
		"range(from, to)": func(c invocation) value {
			from, to := c.wholeAt(0), c.wholeAt(1)
			numbers := c.newList(int(max(0, min(to-from, maxMemory))))
			for n := from; n < to; n++ {
				numbers.items = append(numbers.items, float64(n))
			}
			return numbers
		},
		"reverse(list)": func(c invocation) value {
			reversed := c.listOf(c.itemsAt(0))
			slices.Reverse(reversed.items)
			return reversed
		},
		"length(x)":              invocation.length,
		"slice(x, from, to?)":    invocation.slice,
		"position(x, part)":      func(c invocation) value { return float64(c.position()) },
		"contains(x, part)":      invocation.contains,
		"join(list, separator?)": invocation.joinItems,
		"sort(list, key?)":       invocation.sort,
		"unique(list)":           invocation.unique,

		"each(f, list)": func(c invocation) value { return c.newMarkup(c.mapItems()) },
		"map(f, list)":  func(c invocation) value { return c.mapItems() },
		"filter(f, list)": func(c invocation) value {
			f, kept := c.functionAt(0), c.newList(0)
			for _, item := range c.itemsAt(1) {
				if truthy(c.apply(f, item)) {
					c.push(kept, item)
				}
			}
			return kept
		},
		"fold(f, list, first)": func(c invocation) value {
			f, result := c.functionAt(0), c.args[2]
			for _, item := range c.itemsAt(1) {
				result = c.apply(f, result, item)
			}
			return result
		},

		"record(pairs…)": func(c invocation) value {
			if len(c.args)%2 != 0 {
				failHint(`write record("name", value, …)`, "record needs a value for each name")
			}
			fields := c.newRecord()
			for i := 0; i < len(c.args); i += 2 {
				c.setField(fields, c.textAt(i), c.args[i+1])
			}
			return fields
		},
		"keys(record)": func(c invocation) value {
			return c.perField(func(key string, _ value) value { return key })
		},
		"values(record)": func(c invocation) value {
			return c.perField(func(_ string, v value) value { return v })
		},
	}
}

func (c invocation) length() value {
	switch x := c.args[0].(type) {
	case *list:
		return float64(len(x.items))
	case *record:
		return float64(len(x.keys))
	}
	return float64(utf8.RuneCountInString(c.textAt(0)))
}

func (c invocation) slice() value {
	if l, ok := c.args[0].(*list); ok {
		from, to := c.bounds(len(l.items))
		return c.listOf(l.items[from:to])
	}
	text := c.textAt(0)
	from, to := c.bounds(utf8.RuneCountInString(text))
	text = text[byteOffset(text, from):]
	return text[:byteOffset(text, to-from)]
}

// bounds reads from and to. Negative ones count from the end, and both are brought within range.
func (c invocation) bounds(length int) (from, to int) {
	bound := func(i int) int {
		n := c.wholeAt(i)
		if n < 0 {
			n += int64(length)
		}
		return int(max(0, min(n, int64(length))))
	}
	from, to = bound(1), length
	if c.given(2) {
		to = max(from, bound(2))
	}
	return from, to
}

func (c invocation) position() int {
	if l, ok := c.args[0].(*list); ok {
		return slices.IndexFunc(l.items, func(item value) bool { return c.equal(item, c.args[1], 0) })
	}
	text, part := c.textAt(0), c.textAt(1)
	c.payForSearch(text, part)
	before, _, found := strings.Cut(text, part)
	if !found {
		return -1
	}
	return utf8.RuneCountInString(before)
}

func (c invocation) contains() value {
	if fields, ok := c.args[0].(*record); ok {
		_, found := fields.values[c.textAt(1)]
		return found
	}
	return c.position() >= 0
}

// joinItems gives markup if any part is markup, so that no HTML turns into data.
func (c invocation) joinItems() value {
	joined, separator := c.newMarkup(), argument(c.args, 1)
	plain := kindOf(separator) != "markup"
	for i, item := range c.itemsAt(0) {
		if i > 0 {
			c.add(joined, separator, 0)
		}
		c.add(joined, item, 0)
	}
	for _, part := range joined.parts {
		plain = plain && kindOf(part) == "string"
	}
	if plain {
		return c.markupText(joined)
	}
	return joined
}

func (c invocation) mapItems() *list {
	f, items := c.functionAt(0), c.itemsAt(1)
	results := c.newList(len(items))
	for _, item := range items {
		results.items = append(results.items, c.apply(f, item))
	}
	return results
}

// sort is stable. The key is a function of an item, or the name of its field.
func (c invocation) sort() value {
	type keyed struct {
		key, item value
		place     int
	}
	items := c.itemsAt(0)
	c.allocate(2 * itemBytes * len(items))
	all := make([]keyed, len(items))
	for i, item := range items {
		all[i] = keyed{item, item, i}
		if name, ok := argument(c.args, 1).(string); ok {
			all[i].key = c.item(item, name)
		} else if c.given(1) {
			all[i].key = c.apply(c.functionAt(1), item)
		}
	}
	slices.SortFunc(all, func(a, b keyed) int {
		if order := c.compare(a.key, b.key); order != 0 {
			return order
		}
		return a.place - b.place
	})
	sorted := c.newList(len(all))
	for _, k := range all {
		sorted.items = append(sorted.items, k.item)
	}
	return sorted
}

func (c invocation) unique() value {
	seen, kept := map[value]bool{}, c.newList(0)
	for _, item := range c.itemsAt(0) {
		switch item := item.(type) {
		case nil, bool, float64:
		case string:
			c.scan(len(item))
		default:
			c.reject(0, "a list of numbers and strings")
		}
		if !seen[item] {
			c.allocate(fieldBytes)
			seen[item] = true
			c.push(kept, item)
		}
	}
	return kept
}

func (c invocation) perField(f func(key string, v value) value) *list {
	fields := c.recordAt(0)
	results := c.newList(len(fields.keys))
	for _, key := range fields.keys {
		c.step(1 + len(key)/bytesScannedPerStep)
		results.items = append(results.items, f(key, fields.values[key]))
	}
	return results
}
