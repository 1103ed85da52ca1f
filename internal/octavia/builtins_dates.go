package octavia

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// A date is a number of seconds since 1970 in UTC, within the years 1 to 9999.
const (
	firstDate = -62135596800
	lastDate  = 253402300799
)

// dateLayouts gives Go's layout for each letter that may follow %.
var dateLayouts = map[byte]string{
	'Y': "2006", 'm': "01", 'd': "02", 'e': "2", 'B': "January", 'b': "Jan", 'A': "Monday", 'a': "Mon",
	'H': "15", 'M': "04", 'S': "05", '%': "%",
}

// The forms that parse_date reads, which include those that date inputs send.
var dateForms = []string{time.DateOnly, "2006-01-02T15:04", "2006-01-02 15:04", "2006-01-02T15:04:05", time.DateTime, time.RFC3339}

var spans = []struct {
	name    string
	seconds int64
}{{"year", 365 * 86400}, {"month", 30 * 86400}, {"day", 86400}, {"hour", 3600}, {"minute", 60}}

func dateFunctions() map[string]func(invocation) value {
	return map[string]func(invocation) value{
		"date(time, format?)": invocation.date,
		"ago(time)":           invocation.ago,
		"parse_date(text)": func(c invocation) value {
			text := strings.TrimSpace(c.textAt(0))
			for _, form := range dateForms {
				c.step(formatSteps + len(text)/bytesMatchedPerStep)
				if t, err := time.Parse(form, text); err == nil {
					return float64(t.Unix())
				}
			}
			return nil
		},
	}
}

func (c invocation) timeAt(i int) time.Time {
	seconds := math.Floor(c.numberAt(i))
	if seconds < firstDate || seconds > lastDate {
		c.reject(i, "within the years 1 to 9999")
	}
	return time.Unix(int64(seconds), 0).UTC()
}

func (c invocation) date() value {
	t, format := c.timeAt(0), "%Y-%m-%d"
	if c.given(1) {
		format = c.textAt(1)
	}
	var b strings.Builder
	for {
		before, rest, found := strings.Cut(format, "%")
		b.WriteString(c.own(before))
		if !found {
			return b.String()
		}
		if rest == "" || dateLayouts[rest[0]] == "" {
			c.reject(1, "text with only %Y %m %d %e %B %b %A %a %H %M %S and %%")
		}
		c.step(formatSteps / 4)
		b.WriteString(c.own(t.Format(dateLayouts[rest[0]])))
		format = rest[1:]
	}
}

func (c invocation) ago() value {
	c.step(formatSteps)
	seconds, form := c.request.Now.Unix()-c.timeAt(0).Unix(), "%d %s ago"
	if seconds < 0 {
		seconds, form = -seconds, "in %d %s"
	}
	for _, span := range spans {
		switch n := seconds / span.seconds; {
		case n == 1:
			return c.own(fmt.Sprintf(form, n, span.name))
		case n > 1:
			return c.own(fmt.Sprintf(form, n, span.name+"s"))
		}
	}
	return "just now"
}
