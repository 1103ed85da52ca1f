package pages

import "cadre/commands"

// remove leads to a page that offers to restore the entry, which no list shows any more.
var remove = action{
	Name: "delete", Heading: "Delete", Button: "Delete", Leaves: true,
	right: 'd',
	prepare: func(s scene, form *composer) error {
		form.Hint = "It leaves every list. You can restore it from the next page."
		replies, err := s.view.GuardsUnder(s.entry.ID, 1)
		if len(replies) > 0 {
			form.RecursiveLabel = "Also its replies, where you may delete them. Otherwise they stay."
		}
		return err
	},
	command: func(form submission) (commands.Command, error) {
		return commands.Delete{Entry: form.entry, Recursive: form.Has("recursive")}, nil
	},
}
