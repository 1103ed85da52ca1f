package pages

import (
	"net/url"
	"slices"

	"cadre/commands"
	"cadre/events"
)

// usualPreset names the choice that leaves a new entry with its default.
const usualPreset = "usual"

// audience is a form's choice among presets, as the template "presets" shows it.
type audience struct {
	Presets []preset
	Groups  groupOptions
	Preset  string
	Group   events.GroupID
}

// Chosen gives the label of the preset that is ticked.
func (a audience) Chosen() string {
	if i := slices.IndexFunc(a.Presets, func(p preset) bool { return p.Name == a.Preset }); i >= 0 {
		return a.Presets[i].Label
	}
	return ""
}

// offerAudience lets a form for a new child choose who it is for. The anonymous visitor has no choice.
func (s scene) offerAudience(form *composer, usual, hint string) error {
	if s.viewer.ID == 0 {
		return nil
	}
	groups, err := s.groupOptions(s.entry.Group)
	form.Audience = &audience{
		Presets: append([]preset{{Name: usualPreset, Label: usual, Hint: hint}}, presets...), Groups: groups, Preset: usualPreset,
	}
	return err
}

// keepAudience gives a sent form its choice back. That holds after a sign-out too, when
// no choice would be offered: otherwise a private thread would be sent again as a public one.
func (form *composer) keepAudience(sent url.Values) {
	if form.Audience == nil {
		form.Audience = &audience{Presets: append([]preset{{Name: usualPreset, Label: "The usual"}}, presets...)}
	}
	a := form.Audience
	a.Preset = sent.Get("preset")
	if a.Group, _ = number[events.GroupID](sent, "group"); a.Group != 0 && !a.Groups.has(a.Group) {
		a.Groups = append(a.Groups, groupOption{ID: a.Group, Name: "The group that you chose"})
	}
}

// forAudience gives a new entry the preset that its form chose, if any.
func (form submission) forAudience(create commands.Create) (commands.Command, error) {
	name := form.Get("preset")
	if name == "" || name == usualPreset {
		return create, nil
	}
	group, err := number[events.GroupID](form.Values, "group")
	if err != nil {
		return nil, err
	}
	err = form.open(func(s scene) error {
		options, err := s.groupOptions(s.entry.Group)
		if err != nil {
			return err
		}
		chosen, err := presetSetting(name, group, options)
		create.Group, create.Permissions = &chosen.Group, new(chosen.Permissions.String())
		return err
	})
	return create, err
}
