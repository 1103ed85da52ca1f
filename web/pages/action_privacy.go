package pages

import (
	"cadre/commands"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// privatePermissions leaves a reply to its author and the author of its parent.
var privatePermissions = access.Compose(access.All, access.Comment|access.Read, access.None, access.None)

var makePrivate = action{
	Name: "private", Heading: "Make private", Button: "Make private",
	right: 'd',
	prepare: func(_ scene, form *composer) error {
		form.Hint = "Only its author and the author of the post that it answers will be able to read it. Replies to it stay as they are."
		return nil
	},
	command: func(form submission) (commands.Command, error) {
		return commands.Direct{Entry: form.entry, Permissions: new(privatePermissions.String())}, nil
	},
}

var makePublic = action{
	Name: "public", Heading: "Make public", Button: "Make public",
	right: 'd',
	prepare: func(s scene, form *composer) error {
		form.Hint = "Everyone who can read the post that it answers will be able to read it. Replies to it stay as they are."
		_, err := s.asPublicAsParent()
		return err
	},
	command: func(form submission) (commands.Command, error) {
		direct := commands.Direct{Entry: form.entry}
		err := form.open(func(s scene) error {
			public, err := s.asPublicAsParent()
			direct.Permissions, direct.Group = new(public.Permissions.String()), &public.Group
			return err
		})
		return direct, err
	},
}

// asPublicAsParent gives the string and the group that the entry would get if it were posted now.
func (s scene) asPublicAsParent() (setting, error) {
	parent, err := s.view.Entry(s.entry.Parent, 0)
	if fault.Is(err, fault.NotFound) {
		return setting{}, fault.New(fault.Forbidden, "you cannot read the post that this answers, so this cannot be given its readers")
	} else if err != nil {
		return setting{}, err
	}
	if s.post(parent).private() {
		return setting{}, fault.New(fault.Conflict, "the post that this answers is private, so this stays private too")
	}
	permissions, err := access.Parse(parent.Permissions)
	guard := access.Guard{Permissions: permissions, Author: parent.Author, Group: parent.Group}
	return setting{access.ChildDefault(guard, s.entry.Author, parent.Group), parent.Group}, err
}
