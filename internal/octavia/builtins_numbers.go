package octavia

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxDecimals     = 12
	maxNumberLength = 64 // bytes of text that number reads
	formatSteps     = 16 // reading or writing a number or a date

	// Reading more than quickDigits, or an exponent, may need long arithmetic.
	quickDigits     = 18
	longNumberSteps = 500
)

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

func numberFunctions() map[string]func(invocation) value {
	of := func(f func(float64) float64) func(invocation) value {
		return func(c invocation) value { return finite(f(c.numberAt(0))) }
	}
	return map[string]func(invocation) value{
		"abs(n)": of(math.Abs), "floor(n)": of(math.Floor), "ceil(n)": of(math.Ceil), "sqrt(n)": of(math.Sqrt),

		"number(x)":           invocation.number,
		"pow(n, power)":       func(c invocation) value { return finite(math.Pow(c.numberAt(0), c.numberAt(1))) },
		"round(n, decimals?)": func(c invocation) value { n, _ := c.round(); return n },
		"fixed(n, decimals)": func(c invocation) value {
			n, decimals := c.round()
			text := c.own(strconv.FormatFloat(n, 'f', decimals, 64))
			c.step(formatSteps + len(text))
			return text
		},
		"min(values…)": func(c invocation) value { return c.extreme(-1) },
		"max(values…)": func(c invocation) value { return c.extreme(+1) },
		"sum(list)": func(c invocation) value {
			total := 0.0
			for _, item := range c.itemsAt(0) {
				n, ok := item.(float64)
				if !ok {
					c.reject(0, "a list of numbers")
				}
				total += n
			}
			return finite(total)
		},
	}
}

// number gives null for text that is not a decimal number, so that a form's field can be tested.
func (c invocation) number() value {
	if n, ok := c.args[0].(float64); ok {
		return n
	}
	text := strings.TrimSpace(c.textAt(0))
	c.step(formatSteps)
	if len(text) > maxNumberLength || !decimal.MatchString(text) {
		return nil
	}
	if len(text) > quickDigits || strings.ContainsAny(text, "eE") {
		c.step(longNumberSteps)
	}
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil
	}
	return finite(n)
}

// round takes halves away from zero.
func (c invocation) round() (n float64, decimals int) {
	n, decimals = c.numberAt(0), int(min(c.countAt(1, 0), maxDecimals))
	if math.Abs(n) >= maxWhole {
		return n, decimals
	}
	scale := math.Pow10(decimals)
	return finite(math.Round(n*scale) / scale), decimals
}

// extreme gives the least or greatest of the arguments, or of a lone list; or null if there are none.
func (c invocation) extreme(direction int) (best value) {
	items := c.args
	if len(items) == 1 && kindOf(items[0]) == "list" {
		items = c.itemsAt(0)
	}
	for i, item := range items {
		if i == 0 || c.compare(item, best) == direction {
			best = item
		}
	}
	return best
}
