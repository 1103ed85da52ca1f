package pages

import "cadre/commands"

var startThread = action{
	Name: "thread", Heading: "New thread", Button: "Post thread", Leaves: true,
	TitleLabel: "Title", BodyLabel: "Your post",
	right: 'c',
	prepare: func(s scene, form *composer) error {
		if s.entry.ID == s.viewer.Inbox {
			form.Hint = "Only you can read what you post in your inbox."
			return nil
		}
		return s.offerAudience(form, "The same as the board", "Those who can read the board can read it.")
	},
	command: func(form submission) (commands.Command, error) {
		return form.forAudience(commands.Create{Parent: form.entry, Title: form.Get("title"), Body: form.Get("body")})
	},
}
