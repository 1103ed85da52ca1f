package octavia

import (
	"fmt"
	"math"
	"strings"
)

// A builtin is a function of the language itself.
type builtin struct {
	// usage is how it is called, such as "slice(x, from, to?)". A parameter with
	// ? may be left out, and one with … stands for any number.
	usage       string
	name        string
	parameters  []string
	least, most int
	do          func(invocation) value
}

var builtins = map[string]*builtin{}

// Built-in functions evaluate code, which looks them up, so they cannot be in the map's declaration.
func init() {
	for _, family := range []map[string]func(invocation) value{
		coreFunctions(), entryFunctions(), writeFunctions(), textFunctions(), listFunctions(), numberFunctions(), dateFunctions(),
	} {
		for usage, do := range family {
			b := newBuiltin(usage, do)
			builtins[b.name] = b
		}
	}
}

func newBuiltin(usage string, do func(invocation) value) *builtin {
	name, parameters, _ := strings.Cut(strings.TrimSuffix(usage, ")"), "(")
	b := &builtin{usage: usage, name: name, do: do}
	for parameter := range strings.SplitSeq(parameters, ", ") {
		b.parameters = append(b.parameters, strings.TrimRight(parameter, "?…"))
		switch {
		case strings.HasSuffix(parameter, "…"):
			b.most = math.MaxInt
		case strings.HasSuffix(parameter, "?"):
			b.most++
		default:
			b.least++
			b.most++
		}
	}
	return b
}

func (b *builtin) invoke(r *run, args []value) value {
	if len(args) < b.least || len(args) > b.most {
		failHint("write "+b.usage, "%s cannot take %d arguments", b.name, len(args))
	}
	r.step(len(args))
	return b.do(invocation{r, b, args})
}

// An invocation is one call of a builtin. Its methods check and convert the arguments.
type invocation struct {
	*run
	of   *builtin
	args []value
}

// given reports whether an optional argument is there and is not null.
func (c invocation) given(i int) bool { return argument(c.args, i) != nil }

func (c invocation) reject(i int, wanted string) {
	parameter := c.of.parameters[min(i, len(c.of.parameters)-1)]
	message := fmt.Sprintf("%s needs %s to be %s", c.of.name, parameter, wanted)
	panic(&failure{message: message, hint: "it was given " + aKindOf(argument(c.args, i)) + " in " + c.of.usage})
}

// textAt pays for one pass over the text.
func (c invocation) textAt(i int) string {
	switch v := argument(c.args, i); kindOf(v) {
	case "list", "record", "function":
		c.reject(i, "text")
	}
	text := c.text(argument(c.args, i))
	c.scan(len(text))
	return text
}

func (c invocation) numberAt(i int) float64 {
	n, ok := c.args[i].(float64)
	if !ok {
		c.reject(i, "a number")
	}
	return n
}

func (c invocation) wholeAt(i int) int64 {
	n, ok := whole(c.args[i])
	if !ok {
		c.reject(i, "a whole number")
	}
	return n
}

// countAt gives a whole number that is not negative, or otherwise if it is not given.
func (c invocation) countAt(i int, otherwise int64) int64 {
	if i >= c.of.least && !c.given(i) {
		return otherwise
	}
	n, ok := whole(c.args[i])
	if !ok || n < 0 {
		c.reject(i, "a whole number, 0 or more")
	}
	return n
}

func (c invocation) idAt(i int) EntryID { return EntryID(c.countAt(i, 0)) }

// itemsAt pays for one pass over the list.
func (c invocation) itemsAt(i int) []value {
	items := c.listAt(i).items
	c.step(len(items))
	return items
}

func (c invocation) listAt(i int) *list {
	l, ok := c.args[i].(*list)
	if !ok {
		c.reject(i, "a list")
	}
	return l
}

func (c invocation) recordAt(i int) *record {
	fields, ok := c.args[i].(*record)
	if !ok {
		c.reject(i, "a record")
	}
	return fields
}

func (c invocation) functionAt(i int) value {
	if kindOf(c.args[i]) != "function" {
		c.reject(i, "a function")
	}
	return c.args[i]
}
