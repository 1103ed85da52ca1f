package octavia

import "strings"

// A literal is HTML as it was written in code.
type literal string

// markup is output that still knows which of its parts are HTML and which are
// data. It does not change once it is a value, so joining two copies neither.
type markup struct {
	parts []any // literal, string, *fragment or *markup, none of them empty
	size  int   // the bytes of all the parts
}

func (r *run) newMarkup(values ...value) *markup {
	r.allocate(objectBytes)
	m := &markup{}
	for _, v := range values {
		r.add(m, v, 0)
	}
	return m
}

// add prints a value at the end of markup that is still being built.
func (r *run) add(m *markup, v value, depth int) {
	var size int
	switch part := v.(type) {
	case literal:
		size = len(part)
	case *fragment:
		size = max(part.size, 1) // so that not even its emptiness can be learnt
	case *markup:
		size = part.size
	case *list:
		r.within(depth, maxValueDepth, "lists or records within each other")
		r.step(len(part.items))
		for _, item := range part.items {
			r.add(m, item, depth+1)
		}
	default:
		text := r.text(v)
		v, size = text, len(text)
	}
	if size > 0 {
		m.size += size
		r.within(m.size, maxOutput, "bytes of output")
		r.allocate(itemBytes)
		m.parts = append(m.parts, v)
	}
}

// walk visits the literals, strings and fragments in order. It keeps its own
// stack, because += in a loop makes markup as deep as the loop is long.
func (r *run) walk(m *markup, visit func(part any)) {
	for stack := [][]any{m.parts}; len(stack) > 0; {
		r.step(1)
		top := &stack[len(stack)-1]
		if len(*top) == 0 {
			stack = stack[:len(stack)-1]
			continue
		}
		part := (*top)[0]
		*top = (*top)[1:]
		if inner, ok := part.(*markup); ok {
			stack = append(stack, inner.parts)
		} else {
			visit(part)
		}
	}
}

// markupText gives markup as it was written. A drawn entry is refused: it may
// have been drawn as someone else, for the viewer's eyes alone.
func (r *run) markupText(m *markup) string {
	r.allocate(m.size)
	var text strings.Builder
	r.walk(m, func(part any) {
		switch part := part.(type) {
		case literal:
			text.WriteString(string(part))
		case string:
			text.WriteString(part)
		default:
			failHint("use the entry's record", "a drawn entry or rendered Markdown can be printed, but not used as text")
		}
	})
	return text.String()
}

// An output collects what statements print. A lone value stays as it is, and
// anything more becomes markup.
type output struct {
	lone   value
	markup *markup
}

func (r *run) print(v value) {
	switch {
	case v == nil:
	case r.out.lone == nil && r.out.markup == nil:
		r.out.lone = v
	default:
		r.add(r.outMarkup(), v, 0)
	}
}

// outMarkup makes the current output markup, if it is not yet.
func (r *run) outMarkup() *markup {
	if r.out.markup == nil {
		r.out = output{markup: r.newMarkup(r.out.lone)}
	}
	return r.out.markup
}

// capture executes a statement, and gives what it printed.
func (r *run) capture(n *node, s *scope) (value, flow) {
	outer := r.out
	r.out = output{}
	ending := r.execute(n, s)
	printed := r.out
	r.out = outer
	if printed.markup != nil {
		return printed.markup, ending
	}
	return printed.lone, ending
}
