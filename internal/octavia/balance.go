package octavia

import (
	"slices"
	"strings"
)

// A balancer writes fragments as HTML in which a browser has nothing to repair.
// Matching tags are not enough: a browser ends some elements by itself, and
// their end tags would then close those of the page.
//
// A fragment closes all that it opens, and nothing of its host's but a
// paragraph, which cannot hold blocks. It may supply the items of a list or the
// rows of a table that its host has opened.
type balancer struct {
	*run
	html strings.Builder
	open []string
	// floors has, for each fragment being written, how many open elements are not its own.
	floors []int
}

func (r *run) balance(f *fragment) string {
	b := balancer{run: r}
	b.fragment(f)
	return b.html.String()
}

func (b *balancer) fragment(f *fragment) {
	b.floors = append(b.floors, len(b.open))
	for _, t := range f.tokens {
		b.step(1)
		switch {
		case t.inner != nil:
			b.fragment(t.inner)
		case t.end:
			b.end(t.tag)
		case t.tag != "":
			b.start(t.tag, t.text)
		default:
			if strings.Trim(t.text, " \t\n\f") != "" {
				b.enterCell()
			}
			b.write(t.text)
		}
	}
	b.closeTo(b.floor())
	b.floors = b.floors[:len(b.floors)-1]
}

func (b *balancer) write(html string) {
	b.within(b.html.Len()+len(html), maxOutput, "bytes of output")
	b.allocate(len(html))
	b.html.WriteString(html)
}

func (b *balancer) start(tag, attributes string) {
	if len(b.open) < maxElements && b.admits(tag) {
		b.put(tag, attributes)
	}
}

// admits ends what the tag would make a browser end, and reports whether it can then stand here.
func (b *balancer) admits(tag string) bool {
	e, form := elements[tag], b.innermost("form")
	switch {
	case e.control && form < b.floor(), tag == "form" && form >= 0:
		return false
	case b.innermost("select") >= 0:
		return tag == "option" || tag == "optgroup"
	case tag == "option" || tag == "optgroup" || b.current().textOnly:
		return false
	}
	if e.block {
		b.endParagraph()
	}
	if e.single {
		b.end(tag)
		return b.innermost(tag) < 0
	}
	if e.heading && b.current().heading {
		b.end(b.open[len(b.open)-1])
		return !b.current().heading
	}
	return true
}

// put opens an element, after any that must be around it.
func (b *balancer) put(tag, attributes string) {
	e := elements[tag]
	if e.block {
		b.endParagraph()
	}
	if e.parents == nil {
		b.enterCell()
	} else if parent := b.parentAmong(e.parents); parent >= 0 {
		b.closeTo(parent + 1)
	} else {
		b.put(e.parents[0], "")
	}
	b.write("<" + tag + attributes + ">")
	if !e.void {
		b.open = append(b.open, tag)
	}
}

// parentAmong looks in the fragment's own elements and the one directly around
// it, but not out of a table.
func (b *balancer) parentAmong(tags []string) int {
	parent := b.innermost(tags...)
	if parent < b.floor()-1 || parent < b.innermost("table") {
		return -1
	}
	return parent
}

// end closes the fragment's innermost element of that name, if it has one open.
func (b *balancer) end(tag string) {
	if i := b.innermost(tag); i >= b.floor() {
		b.closeTo(i)
	}
}

func (b *balancer) endParagraph() {
	if i := b.innermost("p"); i >= 0 {
		b.closeTo(i)
		for j := range b.floors {
			b.floors[j] = min(b.floors[j], i)
		}
	}
}

// enterCell makes a place for ordinary content between the parts of a table.
func (b *balancer) enterCell() {
	for b.current().holds != "" {
		b.put(b.current().holds, "")
	}
}

func (b *balancer) closeTo(depth int) {
	for _, tag := range slices.Backward(b.open[depth:]) {
		b.write("</" + tag + ">")
	}
	b.open = b.open[:depth]
}

func (b *balancer) floor() int { return b.floors[len(b.floors)-1] }

func (b *balancer) current() *element {
	if len(b.open) == 0 {
		return elements["div"]
	}
	return elements[b.open[len(b.open)-1]]
}

// innermost gives the depth of the last open element with one of the names, or -1.
func (b *balancer) innermost(tags ...string) int {
	b.step(len(b.open) / namesPerStep)
	for i, tag := range slices.Backward(b.open) {
		if slices.Contains(tags, tag) {
			return i
		}
	}
	return -1
}
