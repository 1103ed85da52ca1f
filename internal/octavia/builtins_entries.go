package octavia

import (
	"math"
	"slices"
	"strings"

	"cadre/internal/access"
)

var (
	searchedFields = strings.Fields("title subtitle body")
	locatedTexts   = strings.Fields("title subtitle body permissions")
	locatedNumbers = strings.Fields("id parent group author creator template executable priority")

	rightsByLetter = map[string]access.Rights{
		"c": access.Comment, "a": access.Append, "d": access.Direct, "r": access.Read, "e": access.Edit,
	}
)

func entryFunctions() map[string]func(invocation) value {
	return map[string]func(invocation) value{
		"page(mode, id)": func(c invocation) value {
			if drawn := c.drawNested(c.entry(c.drawing.as, c.idAt(1)), c.textAt(0)); drawn != nil {
				return c.newMarkup(drawn)
			}
			return nil
		},
		"children(mode, id, count?, skip?)":         func(c invocation) value { return c.drawUnder(Children) },
		"index(mode, id, count?, skip?)":            func(c invocation) value { return c.drawUnder(Index) },
		"locate(mode, field, value, count?, skip?)": func(c invocation) value { return c.drawAll(c.located(1)) },
		"search(mode, field, text, count?, skip?)":  func(c invocation) value { return c.drawAll(c.containing(1)) },

		"entry(id)": func(c invocation) value {
			if e := c.entry(c.drawing.as, c.idAt(0)); e.readable() {
				return c.recordOf(e)
			}
			return nil
		},
		"entries(id, count?, skip?)":                  func(c invocation) value { return c.records(c.under(Children, 0)) },
		"locate_entries(field, value, count?, skip?)": func(c invocation) value { return c.records(c.located(0)) },
		"search_entries(field, text, count?, skip?)":  func(c invocation) value { return c.records(c.containing(0)) },

		"uid2name(id)": func(c invocation) value { return c.userName(access.UserID(c.countAt(0, 0))) },
		"can(letter, id)": func(c invocation) value {
			right := rightsByLetter[c.textAt(0)]
			if right == access.None {
				c.reject(0, `"c", "a", "d", "r" or "e"`)
			}
			return c.entry(c.drawing.as, c.idAt(1)).Rights.Has(right)
		},
	}
}

// part lists with the count and skip that start at argument i.
func (c invocation) part(query Query, i int) []Entry {
	return c.list(query, c.countAt(i, math.MaxInt64), c.countAt(i+1, 0))
}

func (c invocation) under(listing Listing, i int) []Entry {
	return c.part(Query{Listing: listing, Parent: c.idAt(i)}, i+1)
}

func (c invocation) drawUnder(listing Listing) *markup {
	found := c.under(listing, 1)
	// What an owner's script lists is not the viewer's to know.
	if c.drawings == 0 && c.drawing.as == c.request.Viewer && c.idAt(1) == c.request.Entry {
		c.drewChildren = true
	}
	return c.drawAll(found)
}

func (c invocation) located(i int) []Entry {
	query := Query{Listing: Locate}
	query.Field, query.Text, query.Number = c.fieldAndValue(i, locatedTexts, locatedNumbers)
	return c.part(query, i+2)
}

func (c invocation) containing(i int) []Entry {
	query := Query{Listing: Search}
	query.Field, query.Text, _ = c.fieldAndValue(i, searchedFields, nil)
	if query.Text == "" {
		return nil
	}
	return c.part(query, i+2)
}

// fieldAndValue reads the name of a field at argument i, and a value of its type after it.
func (c invocation) fieldAndValue(i int, texts, numbers []string) (field, text string, number int64) {
	switch field = c.textAt(i); {
	case slices.Contains(texts, field):
		text = c.textAt(i + 1)
	case slices.Contains(numbers, field):
		number = c.wholeAt(i + 1)
	default:
		c.reject(i, "one of "+strings.Join(slices.Concat(texts, numbers), ", "))
	}
	return field, text, number
}

func (c invocation) drawAll(found []Entry) *markup {
	mode, all := c.textAt(0), c.newMarkup()
	for _, e := range found {
		if drawn := c.drawNested(e, mode); drawn != nil {
			c.add(all, drawn, 0)
		}
	}
	return all
}

func (r *run) records(found []Entry) *list {
	all := r.newList(len(found))
	for _, e := range found {
		all.items = append(all.items, r.recordOf(e))
	}
	return all
}
