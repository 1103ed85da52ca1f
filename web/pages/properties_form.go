package pages

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"net/url"
	"slices"

	"cadre/commands"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// The two choices that are relative to the setting that the form started from.
var (
	keepPreset = preset{Name: "keep", Label: "As it is now", Hint: "Its present setting, which has no name."}
	lockPreset = preset{Name: "locked", Label: "Locked", Hint: "Nobody can reply or append. The same people can read it."}
)

// propertiesForm is the form that directs an entry, with what saving it would do.
type propertiesForm struct {
	Key string
	// SignedIn says that the form was given to someone who was.
	SignedIn bool
	// Values are in the fields, and Was is what the user's changes are measured from.
	Values, Was propertyValues
	Audience    audience
	// Shown is the setting that the presets, the grid and the string all showed, and
	// ShownPreset its name. They tell which of the three the user has changed since.
	Shown       access.Permissions
	ShownPreset string
	Rights      []right
	// Detailed unfolds the grid and the string.
	Detailed bool

	Forecast  forecast
	Recursive bool
	// Reviewed identifies the proposal that Forecast describes.
	Reviewed        string
	Problem, Notice string

	// changes are the user's own, and present the entry's values now.
	changes, present propertyValues
	templates        []entries.Template
}

func (s scene) propertiesForm() (*propertiesForm, error) {
	groups := []access.GroupID{s.entry.Group}
	if parent, err := s.view.Guard(s.entry.Parent); err == nil {
		groups = append(groups, parent.Group)
	} else if !fault.Is(err, fault.NotFound) {
		return nil, err
	}
	options, err := s.groupOptions(groups...)
	if err != nil {
		return nil, err
	}
	present := valuesOf(s.entry)
	form := &propertiesForm{
		Key: rand.Text(), SignedIn: s.viewer.ID != 0, Values: maps.Clone(present), Was: maps.Clone(present), present: present,
		Audience: audience{Groups: options}, Rights: rightsOver(s.entry.Executable),
	}
	if form.templates, err = s.view.Templates(); err != nil {
		return nil, err
	}
	return form, form.align()
}

// align makes the presets and the grid show the setting in Values.
func (form *propertiesForm) align() error {
	now, err := form.Values.setting()
	if err != nil {
		return err
	}
	was, err := form.Was.setting()
	if err != nil {
		return err
	}
	a := &form.Audience
	a.Presets, a.Group, a.Preset = append(slices.Clone(presets), lockPreset), now.Group, presetOf(now, a.Groups)
	if presetOf(was, a.Groups) == "" && was != was.locked() {
		if a.Presets = slices.Insert(a.Presets, 0, keepPreset); now == was {
			a.Preset = keepPreset.Name
		}
	}
	if now == was.locked() {
		a.Preset = lockPreset.Name
	}
	form.Shown, form.ShownPreset, form.Detailed = now.Permissions, a.Preset, a.Preset == ""
	return nil
}

// fill takes in a sent form. The fields that its user left alone keep the entry's
// present values, so a stale form undoes nobody's change. With an error, the form holds what was typed.
func (form *propertiesForm) fill(sent url.Values) error {
	form.Key, form.Recursive = cmp.Or(sent.Get("key"), form.Key), sent.Has("recursive")
	form.SignedIn = form.SignedIn || sent.Has("signed_in")
	typed, was := valuesIn(sent, ""), valuesIn(sent, "was_")
	shown, shownErr := access.Parse(sent.Get("shown"))
	started, wasErr := was.setting()
	if shownErr != nil || wasErr != nil {
		return fault.New(fault.Malformed, "the form arrived without the values that it started from")
	}
	chosen, refusal := form.chosen(sent, shown, started)
	if refusal == nil {
		typed.set(chosen)
	}
	form.changes = typed.changedFrom(was)
	for name, value := range form.changes {
		form.Values[name], form.Was[name] = value, was[name]
	}
	if refusal == nil {
		return form.align()
	}
	form.Audience.Preset, form.Shown, form.ShownPreset = sent.Get("preset"), shown, sent.Get("shown_preset")
	form.Audience.Group, _ = number[access.GroupID](sent, "group")
	form.Values["permissions"], form.Was["permissions"], form.Was["group"] = typed["permissions"], was["permissions"], was["group"]
	form.Detailed = typed["permissions"] != shown.String()
	return refusal
}

// chosen reads the three ways to say one thing. A newly picked preset comes
// first, then the boxes that were toggled, and a retyped string overrules both.
func (form *propertiesForm) chosen(sent url.Values, shown access.Permissions, was setting) (setting, error) {
	typed, err := valuesIn(sent, "").setting()
	if err != nil {
		return typed, err
	}
	chosen := setting{shown, typed.Group}
	switch name := sent.Get("preset"); name {
	case "", sent.Get("shown_preset"):
	case keepPreset.Name:
		chosen = was
	case lockPreset.Name:
		chosen = was.locked()
	default:
		if chosen, err = presetSetting(name, typed.Group, form.Audience.Groups); err != nil {
			return chosen, err
		}
	}
	var ticked access.Permissions
	for _, row := range form.Grid() {
		for _, box := range row.Boxes {
			if slices.Contains(sent["flag"], box.Value) {
				ticked |= box.flag
			}
		}
	}
	toggled := ticked ^ shown
	if chosen.Permissions = chosen.Permissions&^toggled | ticked&toggled; typed.Permissions != shown {
		chosen.Permissions = typed.Permissions
	}
	return chosen, nil
}

// review gives the command that the form stands for, and fills in what it would do.
func (form *propertiesForm) review(s scene) (commands.Direct, error) {
	command, err := form.changes.command(s)
	if err != nil {
		return command, err
	}
	current, err := form.present.setting()
	if err != nil {
		return command, err
	}
	now := proposal{current, s.entry.Author, s.entry.Parent, s.entry.Executable}
	next, err := now.directed(command)
	if err != nil {
		return command, err
	}
	if form.Forecast, err = s.forecast(now, next); next != now {
		form.Reviewed = fmt.Sprint(next.Permissions, next.Group, next.Author, next.Parent, next.Executable)
	}
	command.Recursive = form.Recursive && command.Permissions != nil
	return command, err
}

// overtaken refuses to replace what someone else has changed since the form was
// given. It then measures the form from the present, so that saving again goes through.
func (form *propertiesForm) overtaken(s scene) error {
	theirs := form.present.changedFrom(form.Was)
	var clashes []string
	for _, name := range propertyFields {
		value, changed := theirs[name]
		if mine, both := form.changes[name]; !changed || !both || mine == value {
			continue
		}
		if name == "group" {
			group, err := s.groupName(s.entry.Group)
			if err != nil {
				return err
			}
			value = cmp.Or(group, "none")
		}
		clashes = append(clashes, fmt.Sprintf("%s “%s”", name, value))
	}
	if len(clashes) == 0 {
		return nil
	}
	form.Was = maps.Clone(form.present)
	if err := form.align(); err != nil {
		return err
	}
	return fault.New(fault.Conflict, "someone changed this while you were choosing, and it now has the %s; nothing was saved, and saving again replaces that with yours", series(clashes))
}

// gridRow is a register, as five boxes.
type gridRow struct {
	Name  string
	Boxes []gridBox
}

type gridBox struct {
	Value, Label string
	Ticked       bool
	flag         access.Permissions
}

// Grid gives the twenty flags. A box's value is its register's number, from 1, and its letter.
func (form *propertiesForm) Grid() (rows []gridRow) {
	for r := access.Author; r <= access.Others; r++ {
		row := gridRow{Name: registerNames[r]}
		for _, right := range form.Rights {
			flag := access.Only(r, right.Right)
			row.Boxes = append(row.Boxes, gridBox{fmt.Sprintf("%d%s", r+1, right.Letter), row.Name + ": " + right.Label, form.Shown&flag != 0, flag})
		}
		rows = append(rows, row)
	}
	return rows
}

// Modes names the values of executable, in order.
func (*propertiesForm) Modes() []string {
	return []string{"Plain text", "Script, run as its author", "Script, run as its reader", "Template", "Function"}
}
