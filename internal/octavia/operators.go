package octavia

import "math"

func (r *run) operate(operator string, a, b value) value {
	switch operator {
	case "==":
		return r.equal(a, b, 0)
	case "!=":
		return !r.equal(a, b, 0)
	case "<":
		return r.compare(a, b) < 0
	case "<=":
		return r.compare(a, b) <= 0
	case ">":
		return r.compare(a, b) > 0
	case ">=":
		return r.compare(a, b) >= 0
	}
	x, leftNumber := a.(float64)
	y, rightNumber := b.(float64)
	switch {
	case leftNumber && rightNumber:
		return finite(r.calculate(operator, x, y))
	case operator == "+":
		return r.join(a, b)
	}
	failHint("convert text with number()", "%s needs numbers, not %s and %s", operator, aKindOf(a), aKindOf(b))
	return nil
}

func (r *run) calculate(operator string, x, y float64) float64 {
	switch {
	case operator == "+":
		return x + y
	case operator == "-":
		return x - y
	case operator == "*":
		return x * y
	case y == 0:
		failHint("test the divisor first", "division by zero")
	case operator == "/":
		return x / y
	}
	// A remainder takes a round for each bit by which x exceeds y.
	r.step(max(0, math.Ilogb(x)-math.Ilogb(y)))
	return math.Mod(x, y)
}

// join is + for all but two numbers. A string joined to markup stays data within it.
func (r *run) join(a, b value) value {
	left, right := kindOf(a), kindOf(b)
	switch {
	case left == "markup" || right == "markup":
		return r.newMarkup(a, b)
	case left == "string" || right == "string":
		x, y := r.text(a), r.text(b)
		r.allocate(len(x) + len(y))
		return x + y
	case left == "list" && right == "list":
		x, y := a.(*list).items, b.(*list).items
		both := r.newList(len(x) + len(y))
		both.items = append(append(both.items, x...), y...)
		return both
	}
	failHint("+ adds numbers, and joins text or two lists", "%s cannot be added to %s", aKindOf(b), aKindOf(a))
	return nil
}

// item gives null for an index or a field that is not there.
func (r *run) item(container, key value) value {
	switch container := container.(type) {
	case *list:
		if i := listIndex(key); i >= 0 && i < int64(len(container.items)) {
			return container.items[i]
		}
		return nil
	case *record:
		name := r.text(key)
		r.scan(len(name))
		return container.values[name]
	case nil:
		failHint("test for null first", "null has no fields or items")
	}
	failHint("only lists and records do; slice cuts a string", "%s has no fields or items", aKindOf(container))
	return nil
}

// setItem is for a container that item has accepted.
func (r *run) setItem(container, key, v value) {
	l, ok := container.(*list)
	if !ok {
		r.setField(container.(*record), r.text(key), v)
		return
	}
	i := listIndex(key)
	if i < 0 || i >= int64(len(l.items)) {
		failHint("push adds an item", "the list has no such item")
	}
	l.items[i] = v
}

func listIndex(key value) int64 {
	i, ok := whole(key)
	if !ok {
		failHint("length(list) gives its length", "a list's index must be a whole number")
	}
	return i
}
