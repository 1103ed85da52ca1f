package pages

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// propertyFields are the fields of the form. Beside each it carries "was_NAME", the value that its user started from.
var propertyFields = []string{"title", "subtitle", "parent", "author", "template", "executable", "priority", "group", "permissions"}

// propertyValues holds an entry's properties as the text of the form's fields.
type propertyValues map[string]string

// oneLine drops what a browser drops from the value of an input.
var oneLine = strings.NewReplacer("\r", "", "\n", "")

func valuesOf(e entries.Entry) propertyValues {
	return propertyValues{
		"title": oneLine.Replace(e.Title), "subtitle": oneLine.Replace(e.Subtitle), "parent": fmt.Sprint(e.Parent),
		"author": e.AuthorHandle, "template": fmt.Sprint(e.Template), "executable": fmt.Sprint(e.Executable),
		"priority": fmt.Sprint(e.Priority), "group": fmt.Sprint(e.Group), "permissions": e.Permissions,
	}
}

func valuesIn(sent url.Values, prefix string) propertyValues {
	values := propertyValues{}
	for _, name := range propertyFields {
		values[name] = sent.Get(prefix + name)
	}
	return values
}

func (v propertyValues) setting() (setting, error) {
	permissions, err := access.Parse(v["permissions"])
	if err != nil {
		return setting{}, fault.New(fault.Invalid, "%s", err)
	}
	group, err := number[events.GroupID](url.Values{"group": {v["group"]}}, "group")
	return setting{permissions, group}, err
}

func (v propertyValues) set(s setting) {
	v["permissions"], v["group"] = s.Permissions.String(), fmt.Sprint(s.Group)
}

// changedFrom gives the values that differ from earlier ones. The string and
// the group count as one, since neither means anything without the other.
func (v propertyValues) changedFrom(was propertyValues) propertyValues {
	changed := propertyValues{}
	for name, value := range v {
		if value != was[name] {
			changed[name] = value
		}
	}
	if v["permissions"] != was["permissions"] || v["group"] != was["group"] {
		changed["permissions"], changed["group"] = v["permissions"], v["group"]
	}
	return changed
}

// command directs the properties that v holds, and no others.
func (v propertyValues) command(s scene) (c commands.Direct, err error) {
	c = commands.Direct{Entry: s.entry.ID}
	for _, name := range propertyFields {
		value, changed := v[name]
		if !changed {
			continue
		}
		switch name {
		case "title":
			c.Title = &value
		case "subtitle":
			c.Subtitle = &value
		case "permissions":
			c.Permissions = &value
		case "author":
			c.Author, err = s.userCalled(value)
		case "parent":
			c.Parent, err = wholeNumber[events.EntryID](name, value)
		case "template":
			c.Template, err = wholeNumber[events.EntryID](name, value)
		case "group":
			c.Group, err = wholeNumber[events.GroupID](name, value)
		case "executable":
			c.Executable, err = wholeNumber[int](name, value)
		case "priority":
			c.Priority, err = wholeNumber[int](name, value)
		}
		if err != nil {
			return c, err
		}
	}
	return c, nil
}

// wholeNumber refuses an empty field, so that clearing one by accident does not mean 0.
func wholeNumber[N ~int | ~int64](name, typed string) (*N, error) {
	n, err := strconv.ParseInt(strings.TrimSpace(typed), 10, 64)
	if err != nil {
		return nil, fault.New(fault.Invalid, "the %s must be a whole number; 0 is none", name)
	}
	return new(N(n)), nil
}

// userCalled gives nobody for no name.
func (s scene) userCalled(name string) (*events.UserID, error) {
	if strings.TrimSpace(name) == "" {
		return new(events.UserID(0)), nil
	}
	user, err := s.view.UserNamed(name)
	if fault.Is(err, fault.NotFound) {
		return nil, fault.New(fault.Invalid, "no user is called %.60q", name)
	}
	return &user.ID, err
}

// directed gives the proposal as a command would leave it.
func (p proposal) directed(c commands.Direct) (proposal, error) {
	var err error
	if c.Permissions != nil {
		p.Permissions, err = access.Parse(*c.Permissions)
	}
	overwrite(&p.Group, c.Group)
	overwrite(&p.Author, c.Author)
	overwrite(&p.Parent, c.Parent)
	overwrite(&p.Executable, c.Executable)
	return p, err
}

func overwrite[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}
