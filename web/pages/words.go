package pages

import (
	"fmt"
	"strconv"
	"strings"

	"cadre/events"
)

// count writes a number of things whose plural takes an s.
func count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return thousands(int64(n)) + " " + noun + "s"
}

// thousands writes a count with commas.
func thousands(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// series writes "a", "a and b", or "a, b and c".
func series(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

func fieldList(fields []events.Field) string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = string(field)
	}
	return series(names)
}

// entryName gives a title, or the number of an entry that has none which the viewer may see.
func entryName(title string, id int64) string {
	if strings.TrimSpace(title) == "" {
		return fmt.Sprint("entry ", id)
	}
	return title
}
