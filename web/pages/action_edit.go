package pages

import (
	"cadre/commands"
	"cadre/events"
)

var edit = action{
	Name: "edit", Heading: "Edit", Button: "Save changes", BodyLabel: "Your text",
	right: 'e',
	prepare: func(s scene, form *composer) error {
		form.Body, form.Base = s.entry.Body, s.entry.Version
		return nil
	},
	command: func(form submission) (commands.Command, error) {
		base, err := number[events.Seq](form.Values, "base")
		return commands.Edit{Entry: form.entry, Body: form.Get("body"), Base: base}, err
	},
}
