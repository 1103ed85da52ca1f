package octavia

import (
	"cmp"
	"math"
	"strconv"
)

// A value is nil, a bool, a finite float64, a string, *markup, *list, *record,
// or a function: *closure, *builtin, or the *source of a function entry.
type value = any

// Lists and records are shared, not copied, so one may come to hold itself.
type (
	list   struct{ items []value }
	record struct {
		keys   []string // in the order added
		values map[string]value
	}
)

// maxWhole is the largest whole number that a float64 holds together with all below it.
const maxWhole = 1 << 53

// kindOf names a value's type, for type() and for messages.
func kindOf(v value) string {
	switch v.(type) {
	case nil:
		return "null"
	case bool:
		return "boolean"
	case float64:
		return "number"
	case string:
		return "string"
	case *markup:
		return "markup"
	case *list:
		return "list"
	case *record:
		return "record"
	}
	return "function"
}

func aKindOf(v value) string {
	kind := kindOf(v)
	if kind == "null" || kind == "markup" {
		return kind
	}
	return "a " + kind
}

func truthy(v value) bool {
	switch v := v.(type) {
	case nil:
		return false
	case bool:
		return v
	case float64:
		return v != 0
	case string:
		return v != ""
	case *markup:
		return v.size > 0
	case *list:
		return len(v.items) > 0
	}
	return true
}

func finite(n float64) float64 {
	if math.IsInf(n, 0) || math.IsNaN(n) {
		fail("the result is too large, or is not a number")
	}
	if n == 0 {
		return 0 // and not -0
	}
	return n
}

func whole(v value) (int64, bool) {
	n, ok := v.(float64)
	if !ok || n != math.Trunc(n) || math.Abs(n) > maxWhole {
		return 0, false
	}
	return int64(n), true
}

// text gives a value as a plain string.
func (r *run) text(v value) string {
	switch v := v.(type) {
	case nil:
		return ""
	case bool:
		return strconv.FormatBool(v)
	case float64:
		if n, ok := whole(v); ok {
			return r.own(strconv.FormatInt(n, 10))
		}
		// Fifteen digits hide the error of binary fractions, as in 0.1 + 0.2.
		return r.own(strconv.FormatFloat(v, 'g', 15, 64))
	case string:
		return v
	case *markup:
		return r.markupText(v)
	}
	failHint("use join for a list, a field of a record, or the result of a function", "%s cannot be used as text", aKindOf(v))
	return ""
}

// own pays for a new string that cannot be much longer than what it was made from.
func (r *run) own(text string) string {
	r.allocate(len(text))
	return text
}

// newList makes an empty list, and pays for the room that it is given.
func (r *run) newList(room int) *list {
	r.allocate(objectBytes + room*itemBytes)
	return &list{make([]value, 0, room)}
}

func (r *run) listOf(items []value) *list {
	l := r.newList(len(items))
	l.items = append(l.items, items...)
	return l
}

func (r *run) push(l *list, v value) {
	r.allocate(itemBytes)
	l.items = append(l.items, v)
}

func (r *run) newRecord() *record {
	// Even the smallest map has room for several fields.
	r.allocate(objectBytes + 4*fieldBytes)
	return &record{values: map[string]value{}}
}

func (r *run) setField(to *record, key string, v value) {
	r.scan(len(key))
	if _, ok := to.values[key]; !ok {
		r.allocate(fieldBytes)
		to.keys = append(to.keys, key)
	}
	to.values[key] = v
}

func textual(v value) bool {
	switch v.(type) {
	case string, *markup:
		return true
	}
	return false
}

// equal compares by content, and converts nothing but markup to text.
func (r *run) equal(a, b value, depth int) bool {
	r.step(1)
	r.within(depth, maxValueDepth, "lists or records within each other")
	if textual(a) && textual(b) {
		return r.compare(r.text(a), r.text(b)) == 0
	}
	switch a := a.(type) {
	case *list:
		b, ok := b.(*list)
		if !ok || len(a.items) != len(b.items) {
			return false
		}
		for i := range a.items {
			if !r.equal(a.items[i], b.items[i], depth+1) {
				return false
			}
		}
		return true
	case *record:
		b, ok := b.(*record)
		if !ok || len(a.keys) != len(b.keys) {
			return false
		}
		for _, key := range a.keys {
			r.scan(len(key))
			if other, ok := b.values[key]; !ok || !r.equal(a.values[key], other, depth+1) {
				return false
			}
		}
		return true
	}
	return a == b
}

// compare orders two numbers or two strings.
func (r *run) compare(a, b value) int {
	r.step(1)
	switch a := a.(type) {
	case float64:
		if b, ok := b.(float64); ok {
			return cmp.Compare(a, b)
		}
	case string:
		if b, ok := b.(string); ok {
			r.step(min(len(a), len(b)) / bytesCopiedPerStep)
			return cmp.Compare(a, b)
		}
	}
	failHint("convert one with number() or text()", "%s cannot be ordered against %s", aKindOf(a), aKindOf(b))
	return 0
}
