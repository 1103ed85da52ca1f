package pages

import (
	"net/url"
	"strconv"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/octavia"
	"cadre/internal/state"
)

// codeForm is what a composer has besides when its body is code. See templates/parts/code.html.
type codeForm struct {
	Kind int
	// New offers the choice of Kind, and of Use: who may use the code.
	New bool
	Use string
	// Scripter says that the writer may preview. Subject and Mode are what a preview draws.
	Scripter      bool
	Subject, Mode string
	// Mistake is the body's first syntax error, and Trial its preview.
	Mistake *octavia.Error
	Trial   *drawing
}

// Kinds names the values of executable, in order.
func (*codeForm) Kinds() []string { return new(propertiesForm).Modes() }

var addCode = action{
	Name: "code", Heading: "New script, template or function", Button: "Create", Leaves: true,
	TitleLabel: "Title", BodyLabel: "Code",
	right: 'c',
	prepare: func(s scene, form *composer) error {
		if form.Code = (&codeForm{Kind: state.RunAsViewer, New: true, Scripter: true, Subject: strconv.FormatInt(int64(s.entry.ID), 10)}); !s.view.In(access.Scripters) {
			return fault.New(fault.Forbidden, "only scripters may write code")
		}
		return nil
	},
	command: func(form submission) (commands.Command, error) {
		create := commands.Create{Parent: form.entry, Title: form.Get("title"), Body: form.Get("body"), Executable: kindIn(form.Values)}
		if err := refuseMistake(form.Values); err != nil {
			return nil, err
		}
		err := form.open(func(s scene) error {
			parent, err := s.view.Guard(s.entry.ID)
			create.Permissions = new(codePermissions(access.ChildDefault(parent, s.viewer.ID, parent.Group), form.Get("use")).String())
			return err
		})
		return create, err
	},
}

// codePermissions lets those who could read an ordinary reply use the code. Only its author may change it.
func codePermissions(usual access.Permissions, use string) access.Permissions {
	grant := func(r access.Register) access.Rights {
		switch rights := usual.In(r); {
		case !rights.Has(access.Read) || use == "private":
			return access.None
		case use == "hidden":
			return access.Append
		default:
			return rights&^access.Edit | access.Append
		}
	}
	return access.Compose(access.All, grant(access.ParentAuthor), grant(access.Group), grant(access.Others))
}

// editCode is edit for an executable entry. It has a page of its own, so that a preview can stand outside its form.
var editCode = action{
	Name: "edit-code", Heading: "Edit code", Button: "Save changes", BodyLabel: "Code", Leaves: true,
	right: 'e',
	prepare: func(s scene, form *composer) error {
		e, scripter := s.entry, s.view.In(access.Scripters)
		form.Body, form.Base = e.Body, e.Version
		form.Code = &codeForm{Kind: e.Executable, Scripter: scripter, Subject: strconv.FormatInt(int64(e.ID), 10)}
		switch {
		case e.Executable == state.Plain:
			form.Hint = "This is plain text now, and stays so when you save."
		case !scripter:
			form.Hint = "You are not a scripter, so saving makes this plain text."
		case e.Executable == state.RunAsOwner && e.Author != s.viewer.ID:
			form.Hint = "This runs as its author, so your saving makes it plain text."
		}
		return nil
	},
	command: func(form submission) (commands.Command, error) {
		base, err := number[events.Seq](form.Values, "base")
		if err == nil {
			err = refuseMistake(form.Values)
		}
		return commands.Edit{Entry: form.entry, Body: form.Get("body"), Base: base}, err
	},
}

// kindIn gives Plain for a value that is no number. A command judges the range.
func kindIn(sent url.Values) int {
	kind, _ := strconv.Atoi(sent.Get("executable"))
	return kind
}

func mistakeIn(sent url.Values) *octavia.Error {
	if body := typedText(sent.Get("body")); len(body) <= maxPreview {
		return octavia.Check(octavia.Kind(kindIn(sent)), body)
	}
	return nil
}

func refuseMistake(sent url.Values) error {
	if !sent.Has("anyway") && mistakeIn(sent) != nil {
		return fault.New(fault.Invalid, "nothing was saved, because the code has a syntax error")
	}
	return nil
}

// keepCode gives a sent form its choices back, even if its entry is gone.
func (form *composer) keepCode(sent url.Values) {
	if form.Code == nil {
		form.Code = &codeForm{New: form.Name == addCode.Name}
	}
	c := form.Code
	c.Kind, c.Use, c.Subject, c.Mode, c.Mistake = kindIn(sent), sent.Get("use"), sent.Get("subject"), sent.Get("mode"), mistakeIn(sent)
}
