package commands

import (
	"fmt"
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/examples"
	"cadre/internal/fault"
)

// InstallExamples creates the example scripts, all or none, as the admin's own.
// While the board that holds them stands, its refusal is an Installed.
type InstallExamples struct{}

// Installed says that the examples are there already, under that board.
type Installed struct{ Board events.EntryID }

func (i Installed) Error() string { return fmt.Sprintf("the examples are under entry %d", i.Board) }

func (InstallExamples) decide(s situation) (all []*events.Event, err error) {
	if !s.actor.In(access.Admins) {
		return nil, fault.New(fault.Forbidden, "only an admin may install the examples")
	}
	var source string
	for n := 1; ; n++ {
		source = fmt.Sprint("cadre/examples/", n)
		earlier, found := s.site.Imported(source)
		if !found {
			break
		} else if board, _ := s.site.Entry(earlier.Entry); !board.Deleted() {
			return nil, Installed{board.ID}
		}
	}
	s.site.Try(func() { all, err = s.createExamples() })
	if err != nil {
		return nil, err
	}
	all[0].Via.Import = source
	return all, nil
}

func (s situation) createExamples() (all []*events.Event, err error) {
	ids := map[string]events.EntryID{}
	for _, x := range examples.All() {
		create := Create{
			Parent: home, Title: x.Title, Subtitle: x.Subtitle, Group: new(access.Moderators), Permissions: &x.Permissions,
			Body:     strings.ReplaceAll(x.Body, examples.LettersMark, fmt.Sprint(ids[examples.Letters])),
			Template: ids[x.Template], Executable: x.Executable,
		}
		if x.Parent != "" {
			create.Parent = ids[x.Parent]
		}
		made, err := create.decide(s)
		if err != nil {
			return nil, err
		}
		if keepFunctionsApart(s.site, made) != nil {
			return nil, fault.New(fault.NameTaken, "the examples need a function titled %q, and another has that title", x.Title)
		}
		if err := s.suppose(made[0]); err != nil {
			return nil, err
		}
		all, ids[x.Title] = append(all, made[0]), made[0].Entry
	}
	return all, nil
}
