package pages

import "cadre/commands"

// remove leads to the deleted entry's own page, the one place that offers to restore it.
var remove = action{
	Name: "delete", Heading: "Delete", Button: "Delete", Leaves: true,
	right: 'd',
	prepare: func(_ scene, form *composer) error {
		form.Hint = "It leaves every list, and its replies stay. You can restore it from the next page."
		return nil
	},
	command: func(form submission) (commands.Command, error) { return commands.Delete{Entry: form.entry}, nil },
}
