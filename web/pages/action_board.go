package pages

import (
	"cadre/commands"
	"cadre/internal/access"
)

// boardPermissions lets members start threads, and leaves the board with its maker and the moderators.
var boardPermissions = access.Compose(access.All, access.None, access.All, access.Comment|access.Read)

var addBoard = action{
	Name: "board", Heading: "New board", Button: "Add board", Leaves: true,
	TitleLabel: "Name", SubtitleLabel: "What it is for, in one line", BodyLabel: "Description (optional)",
	right: 'c',
	prepare: func(s scene, form *composer) error {
		if s.entry.ID != homeID {
			return errNoPage
		}
		return s.offerAudience(form, "An ordinary board", "Anyone can read it, and members can start threads.")
	},
	command: func(form submission) (commands.Command, error) {
		if form.entry != homeID {
			return nil, errNoPage
		}
		return form.forAudience(commands.Create{
			Parent: homeID, Title: form.Get("title"), Subtitle: form.Get("subtitle"), Body: form.Get("body"),
			Group: new(access.Moderators), Permissions: new(boardPermissions.String()),
		})
	},
}
