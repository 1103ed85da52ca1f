package pages

import "cadre/commands"

var restore = action{
	Name: "restore", Heading: "Restore", Button: "Restore", Leaves: true,
	right:   'd',
	command: func(form submission) (commands.Command, error) { return commands.Restore{Entry: form.entry}, nil },
}
