package pages

import (
	"cmp"
	"fmt"
	"slices"

	"cadre/internal/access"
	"cadre/internal/state"
)

// right is one of the five, in plain words.
type right struct {
	Right         access.Rights
	Letter, Label string
	Verb, Meaning string
	// Held says that the viewer holds it.
	Held bool
}

// rightsOver gives the five in the order of their letters. What a stands for depends on the kind of entry.
func rightsOver(executable int) []right {
	activate := right{Right: access.Append, Letter: "a", Label: "Run", Verb: "run", Meaning: "run it"}
	switch executable {
	case state.Plain:
		activate.Label, activate.Verb, activate.Meaning = "Append", "append", "add to the end of its text"
	case state.Template:
		activate.Label, activate.Verb, activate.Meaning = "Use", "use", "use it as a template"
	}
	return []right{
		{Right: access.Comment, Letter: "c", Label: "Reply", Verb: "reply", Meaning: "post under it"},
		activate,
		{Right: access.Direct, Letter: "d", Label: "Manage", Verb: "manage", Meaning: "rename, move or delete it, and change who may do what"},
		{Right: access.Read, Letter: "r", Label: "Read", Verb: "read", Meaning: "read it"},
		{Right: access.Edit, Letter: "e", Label: "Edit", Verb: "edit", Meaning: "replace its text"},
	}
}

// deeds writes rights as what their holder can do, such as "read and reply".
func deeds(rights access.Rights, executable int) string {
	switch rights {
	case access.All:
		return "do everything"
	case access.None:
		return "do nothing"
	}
	var verbs []string
	for _, r := range rightsOver(executable) {
		if r.Right == access.Read && rights.Has(r.Right) {
			verbs = slices.Insert(verbs, 0, r.Verb)
		} else if rights.Has(r.Right) {
			verbs = append(verbs, r.Verb)
		}
	}
	if !rights.Has(access.Read) {
		return series(verbs) + " without reading"
	}
	return series(verbs)
}

var registerNames = [...]string{"Author", "Parent’s author", "Group", "Everyone else"}

// register is a quarter of an entry's string.
type register struct {
	Name    string
	Rights  access.Rights
	Applied bool
}

// explanation answers "Why can I, or can't I?"
type explanation struct {
	Reason    string
	Registers []register
	Rights    []right
}

func (s scene) explanation() (explanation, error) {
	guard, err := s.view.Guard(s.entry.ID)
	if err != nil {
		return explanation{}, err
	}
	viewer, _, err := s.view.Viewers()
	if err != nil {
		return explanation{}, err
	}
	group, err := s.groupName(guard.Group)
	applied := guard.Registers(viewer)
	why := explanation{Reason: reasonFor(applied, group, viewer.User != access.Anonymous), Rights: rightsOver(s.entry.Executable)}
	for r := access.Author; r <= access.Others; r++ {
		why.Registers = append(why.Registers, register{registerNames[r], guard.Permissions.In(r), slices.Contains(applied, r)})
	}
	why.Registers[access.Group].Name += ": " + cmp.Or(group, "none")
	for i, r := range why.Rights {
		why.Rights[i].Held = guard.Rights(viewer).Has(r.Right)
	}
	return why, err
}

func reasonFor(applied []access.Register, group string, signedIn bool) string {
	switch {
	case len(applied) > 1:
		return fmt.Sprintf("You are the author of its parent and you are in its group, %s, so the second and third registers apply to you, added together.", group)
	case applied[0] == access.Author:
		return "You are its author, so the first register applies to you, and no other."
	case applied[0] == access.ParentAuthor:
		return "You are the author of its parent, so the second register applies to you, and the fourth does not."
	case applied[0] == access.Group && !signedIn:
		return fmt.Sprintf("You are not signed in, and its group, %s, holds Anonymous, so the third register applies to you.", group)
	case applied[0] == access.Group:
		return fmt.Sprintf("You are in its group, %s, so the third register applies to you, and the fourth does not.", group)
	case !signedIn:
		return "You are not signed in, so the fourth register applies to you, and of that only the letters r and a."
	}
	return "You are not its author or its parent’s author, and you are not in its group, so the fourth register applies to you."
}

// groupName gives "" for no group.
func (s scene) groupName(id access.GroupID) (string, error) {
	if id == 0 {
		return "", nil
	}
	group, err := s.view.Group(id)
	return group.Name, err
}
