package audit

import (
	"encoding/hex"
	"fmt"
	"strings"

	"cadre/events"
)

// conditions says which rows a query is about. A zero field matches any.
type conditions struct {
	// after and through bound the sequence.
	after, through events.Seq
	entry          events.EntryID
	subtree        []int64
	actor          *events.UserID
	kind           events.Kind
	// from and to are Unix milliseconds; to is exclusive.
	from, to  *int64
	overrides bool
	// phrase is in lower case.
	phrase string
}

// dialect holds the SQL that the stores do not share. Each %s is a column.
type dialect struct {
	time, inSubtree, contains string
	// needle gives the argument of contains. It may let more rows through than hold the phrase.
	needle func(phrase string) string
}

// sql gives a WHERE clause. Users' text goes as hex, and as an argument.
func (c *conditions) sql(d dialect) (clause string, args []any) {
	var parts []string
	add := func(applies bool, part string, values ...any) {
		if applies {
			parts, args = append(parts, part), append(args, values...)
		}
	}
	add(true, "seq > ? AND seq <= ?", int64(c.after), int64(c.through))
	add(c.entry != 0, "entry = ?", int64(c.entry))
	add(c.kind != "", "kind = ?", string(c.kind))
	add(c.overrides, "via_override")
	if c.actor != nil {
		add(true, "actor = ?", int64(*c.actor))
	}
	if c.from != nil {
		add(true, "at >= "+d.time, *c.from)
	}
	if c.to != nil {
		add(true, "at < "+d.time, *c.to)
	}
	if c.phrase != "" {
		var either []string
		for _, field := range textFields {
			either, args = append(either, fmt.Sprintf(d.contains, field)), append(args, hex.EncodeToString([]byte(d.needle(c.phrase))))
		}
		add(true, "("+strings.Join(either, " OR ")+")")
	}
	// It comes last, so that a store can add an argument for it.
	add(c.subtree != nil, d.inSubtree)
	return " WHERE " + strings.Join(parts, " AND "), args
}

func order(newestFirst bool) string {
	if newestFirst {
		return " ORDER BY seq DESC LIMIT ?"
	}
	return " ORDER BY seq LIMIT ?"
}
