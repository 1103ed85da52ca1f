package pages

import (
	"strings"

	"cadre/commands"
)

// paragraphBreak goes before appended text however the body ends. The body may be
// unreadable or changing, and a form sent twice must make the same request.
const paragraphBreak = "\n\n"

var appendText = action{
	Name: "append", Heading: "Append", Button: "Append", BodyLabel: "A new paragraph for the end of the post",
	right: 'a',
	command: func(form submission) (commands.Command, error) {
		if strings.TrimSpace(form.Get("body")) == "" {
			return nil, errNoText
		}
		return commands.Append{Entry: form.entry, Text: paragraphBreak + form.Get("body")}, nil
	},
}
