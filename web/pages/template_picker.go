package pages

import (
	"fmt"
	"slices"

	"cadre/projections/entries"
)

// templateOption is one choice of the properties form.
type templateOption struct{ Value, Label string }

// Templates gives the picker's choices. The value in the form is always among them, usable or not.
func (form *propertiesForm) Templates() []templateOption {
	options := []templateOption{{"0", "None: the usual look"}}
	for _, t := range form.templates {
		options = append(options, templateOption{fmt.Sprint(t.ID), templateLabel(t)})
	}
	if value := form.Values["template"]; !slices.ContainsFunc(options, func(o templateOption) bool { return o.Value == value }) {
		options = append(options, templateOption{value, "Entry " + value})
	}
	return options
}

func templateLabel(t entries.Template) string {
	if t.Title == "" {
		return fmt.Sprint("Template ", t.ID)
	}
	return fmt.Sprintf("%s (%d)", t.Title, t.ID)
}
