package pages

import (
	"strings"

	"cadre/commands"
	"cadre/internal/fault"
)

var errNoText = fault.New(fault.Invalid, "write something first")

var reply = action{
	Name: "reply", Heading: "Reply", Button: "Post reply", BodyLabel: "Your reply",
	right: 'c',
	prepare: func(s scene, form *composer) error {
		parent := s.post(s.entry)
		own := parent.Author == s.viewer.ID
		to, err := s.followUp()
		switch {
		case err != nil:
			return err
		case to.parent != 0:
			form.OnlyTo, form.Sealed = to.name, true
		case s.viewer.ID == 0:
			form.Hint = "You are replying as Anonymous."
		case parent.private() && own:
			form.Sealed = true
			form.Hint = "Only you can read a reply to your own private post. To reach someone else, reply to a post of theirs, or send them a message."
		case parent.private() && parent.Author != 0:
			form.OnlyTo, form.Sealed = parent.Name(), true
		case parent.Author != 0 && !own:
			form.PrivateTo = parent.Name()
		}
		return nil
	},
	command: func(form submission) (commands.Command, error) {
		create := commands.Create{Parent: form.entry, Body: form.Get("body")}
		if strings.TrimSpace(create.Body) == "" {
			return nil, errNoText
		}
		to, err := form.followUp()
		if err != nil {
			return nil, err
		} else if to.parent != 0 {
			create.Parent = to.parent
		}
		if form.Has("private") || to.parent != 0 {
			create.Permissions = new(privatePermissions.String())
		}
		return create, nil
	},
}
