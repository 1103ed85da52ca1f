package pages

import (
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// setting is a permission string with the group that its third register is for.
type setting struct {
	Permissions access.Permissions
	Group       events.GroupID
}

// preset is a setting with a name that anyone can understand.
type preset struct {
	Name, Label, Hint string
	// GroupIs says what the group is for, if the user chooses it.
	GroupIs string

	setting
	// forAnonymous says that the group must hold the anonymous visitor.
	forAnonymous bool
}

var presets = []preset{{
	Name: "public", Label: "Public discussion", Hint: "Anyone can read it, and members can reply.",
	setting: settingOf("cadre c--r- cadre c--r-", access.Moderators),
}, {
	Name: "members", Label: "Members only", Hint: "Only people who are signed in can read it and reply.",
	setting: settingOf("cadre c--r- c--r- -----", access.Members),
}, {
	Name: "group", Label: "Private to a group", Hint: "Only its author and one group can read it and reply.",
	GroupIs: "can read it", setting: settingOf("cadre ----- c--r- -----", 0),
}, {
	Name: "announcement", Label: "Announcement", Hint: "Anyone can read it, and one group can reply.",
	GroupIs: "can reply", setting: settingOf("cadre c--r- c--r- ---r-", 0),
}, {
	Name: "blog", Label: "Blog with anonymous comments", Hint: "Anyone can read it and reply, even without signing in.",
	GroupIs: "holds Anonymous", setting: settingOf("cadre c--r- c--r- c--r-", 0), forAnonymous: true,
}, {
	Name: "wiki", Label: "Wiki page", Hint: "Anyone can read it, and members can edit it.",
	setting: settingOf("cadre ca-re ca-re ---r-", access.Members),
}, {
	Name: "guestbook", Label: "Guestbook", Hint: "Anyone can read it and add to its end.",
	setting: settingOf("cadre -a-r- ----- -a-r-", 0),
}, {
	Name: "dropbox", Label: "Drop box", Hint: "Members can leave notes, which one group reads.",
	GroupIs: "handles the notes", setting: settingOf("cadre ----- cadre c----", 0),
}}

func settingOf(text string, group events.GroupID) setting {
	permissions, err := access.Parse(text)
	if err != nil {
		panic(err)
	}
	return setting{permissions, group}
}

// locked gives the setting in which nobody can reply or append.
func (s setting) locked() setting {
	for r := access.Author; r <= access.Others; r++ {
		s.Permissions &^= access.Only(r, access.Comment|access.Append)
	}
	return s
}

// groupOption is a group that an entry could be put in.
type groupOption struct {
	ID   events.GroupID
	Name string
	// Anonymous says that it holds the anonymous visitor.
	Anonymous bool
}

type groupOptions []groupOption

// groupOptions gives the viewer's own groups, and those others that the entry or its parent has.
func (s scene) groupOptions(also ...events.GroupID) (groupOptions, error) {
	groups, err := s.view.OwnGroups()
	if err != nil {
		return nil, err
	}
	_, anonymous, err := s.view.Viewers()
	if err != nil {
		return nil, err
	}
	var options groupOptions
	for _, g := range groups {
		options = append(options, groupOption{g.ID, g.Name, anonymous.In(g.ID)})
	}
	for _, id := range also {
		if id == 0 || options.has(id) {
			continue
		}
		g, err := s.view.Group(id)
		if err != nil {
			return nil, err
		}
		options = append(options, groupOption{id, g.Name, anonymous.In(id)})
	}
	return options, nil
}

func (options groupOptions) has(id events.GroupID) bool {
	return slices.ContainsFunc(options, func(g groupOption) bool { return g.ID == id })
}

// presetSetting gives what a preset means for someone with these groups, who has chosen one or 0.
func presetSetting(name string, chosen events.GroupID, options groupOptions) (setting, error) {
	i := slices.IndexFunc(presets, func(p preset) bool { return p.Name == name })
	if i < 0 {
		return setting{}, fault.New(fault.Invalid, "there is no preset %.40q", name)
	}
	return presets[i].resolve(chosen, options)
}

func (p preset) resolve(chosen events.GroupID, options groupOptions) (setting, error) {
	switch {
	case p.forAnonymous:
		// The group gets no more than everyone else, so any that holds Anonymous will do.
		open := slices.DeleteFunc(slices.Clone(options), func(g groupOption) bool { return !g.Anonymous })
		if len(open) == 0 {
			return setting{}, fault.New(fault.Invalid, "anonymous comments need a group of yours that holds Anonymous; found a group and add Anonymous to it")
		} else if !open.has(chosen) {
			chosen = open[0].ID
		}
		return setting{p.Permissions, chosen}, nil
	case p.GroupIs != "" && chosen == 0:
		return setting{}, fault.New(fault.Invalid, "choose the group that %s", p.GroupIs)
	case p.GroupIs != "":
		return setting{p.Permissions, chosen}, nil
	case p.Group != 0 && !options.has(p.Group):
		// The moderators' group is not everyone's to give. They still have their override.
		return setting{p.Permissions &^ access.Only(access.Group, access.All), 0}, nil
	}
	return p.setting, nil
}

// presetOf names the preset that gives a setting, or gives "".
func presetOf(s setting, options groupOptions) string {
	for _, p := range presets {
		if resolved, err := p.resolve(s.Group, options); err == nil && resolved == s {
			return p.Name
		}
	}
	return ""
}
