package octavia

import "strings"

// maxMessage bounds the text of fail, in characters.
const maxMessage = 300

func coreFunctions() map[string]func(invocation) value {
	echo := func(c invocation) value {
		for _, v := range c.args {
			c.print(v)
		}
		return nil
	}
	return map[string]func(invocation) value{
		"echo(values…)":  echo,
		"print(values…)": echo,
		"type(x)":        func(c invocation) value { return kindOf(c.args[0]) },
		"markdown(text)": func(c invocation) value { return c.newMarkup(c.markdown(c.textAt(0))) },
		"fail(message)": func(c invocation) value {
			failPublicly(excerpt(c.textAt(0), maxMessage), "")
			return nil
		},
		"call(title, values…)": func(c invocation) value {
			f := c.function(c.textAt(0))
			if f == nil {
				failHint("check that a function has that title and may be run", "there is no such function")
			}
			return c.apply(f, c.args[1:]...)
		},
		"field(name)": func(c invocation) value {
			if posted := c.posted(); len(posted) > 0 {
				return c.fieldText(posted[0])
			}
			return nil
		},
		"fields(name)": func(c invocation) value {
			posted := c.posted()
			all := c.newList(len(posted))
			for _, text := range posted {
				all.items = append(all.items, c.fieldText(text))
			}
			return all
		},
	}
}

// posted gives a field's values to the activated entry, and to no other.
func (c invocation) posted() []string {
	if name := c.textAt(0); c.drawing.posted {
		return c.fields[name]
	}
	return nil
}

// fieldText gives line ends as entries store them, so that the two compare.
func (r *run) fieldText(text string) string {
	r.scan(len(text))
	return r.own(strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\r\n", "\n"))
}

// markdown gives a fragment, so that what people write cannot close or join the elements around it.
func (r *run) markdown(text string) *fragment {
	r.within(len(text), maxMarkdown, "bytes of Markdown at once")
	r.step(markdownSteps + len(text))
	r.checkContext()
	rendered := r.engine.markdown(text)
	return r.tokenise(r.newMarkup(literal(r.own(strings.ToValidUTF8(rendered, "\uFFFD")))))
}
