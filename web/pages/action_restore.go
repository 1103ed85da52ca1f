package pages

import "cadre/commands"

var restore = action{
	Name: "restore", Heading: "Restore", Button: "Restore", Leaves: true,
	RecursiveLabel: "Also its replies that were deleted with it",
	right:          'd',
	prepare: func(_ scene, form *composer) error {
		form.Recursive = true
		return nil
	},
	command: func(form submission) (commands.Command, error) {
		return commands.Restore{Entry: form.entry, Recursive: form.Has("recursive")}, nil
	},
}
