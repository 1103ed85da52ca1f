package pages

import (
	"crypto/rand"
	"fmt"
	"html/template"
	"net/http"
	"net/url"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/diff"
	"cadre/internal/fault"
	"cadre/internal/state"
	"cadre/internal/uploads"
	"cadre/projections/entries"
)

// inPlaceHeader marks a form that the script sends. Success is then 204 with a
// Location and the id in entryHeader, since a script cannot read a redirect.
const (
	inPlaceHeader = "Cadre-In-Place"
	entryHeader   = "Cadre-Entry"
)

var errSignedOut = fault.New(fault.Unauthorized, "you have been signed out, so nothing was sent")

// action is something that people do to an entry, through the form at /e/{id}/Name.
type action struct {
	Name, Heading, Button string
	// The labels of the fields that the form has.
	TitleLabel, SubtitleLabel, BodyLabel string
	// RecursiveLabel, if set, offers to reach the entry's replies too.
	RecursiveLabel string
	// Leaves says that success leads to another page even with JavaScript.
	Leaves bool

	// right is the letter without which the form is not offered. The command has the last word.
	right rune
	// prepare, if set, fits a new form to its entry.
	prepare func(scene, *composer) error
	// command says what a sent form asks for.
	command func(submission) (commands.Command, error)
}

// submission is a sent form.
type submission struct {
	url.Values
	entry events.EntryID
	// open reads the entry, for a command that depends on it.
	open func(func(scene) error) error
}

// composer is an action's form, as templates/parts/composer.html shows it.
type composer struct {
	action
	Entry events.EntryID
	// Address, if set, is where the form is sent in place of /e/{Entry}/{Name}.
	Address string
	Key     string
	// SignedIn says that the form was given to someone who was.
	SignedIn bool
	Base     events.Seq
	Hint     string
	// PrivateTo names the one other reader of a private reply, if that is offered.
	PrivateTo string
	// OnlyTo names the one other reader of a reply that can only be private.
	OnlyTo string
	// Sealed says that the form promises privacy, which must hold even if the post that it answers is published meanwhile.
	Sealed bool

	Title, Subtitle, Body string
	Private, Recursive    bool
	// Quoted says that Body starts out as a quotation of the entry.
	Quoted bool
	// Audience is the choice of who a new entry is for, if that is offered.
	Audience *audience
	// Code is set if Body is code.
	Code *codeForm
	// Preview is Body as it would look, if that was asked for.
	Preview *template.HTML

	Problem string
	// SignIn offers to sign in again without leaving the text.
	SignIn bool
	// Theirs is the body as it now is, after a conflict.
	Theirs *string
}

// Difference shows what saving would take out of the other text, and put in.
func (form *composer) Difference() []diff.Span { return diff.Words(*form.Theirs, typedText(form.Body)) }

// MaxUpload tells the script which files are not worth sending.
func (*composer) MaxUpload() int64 { return uploads.MaxSize }

// actionPage is a form on a page of its own, under the post that it concerns if that is readable.
type actionPage struct {
	Form   *composer
	Target *post
	Crumbs []crumb
}

func (a action) blank(id events.EntryID, signedIn bool) *composer {
	return &composer{action: a, Entry: id, Key: rand.Text(), SignedIn: signedIn}
}

func (a action) describe(s scene, form *composer) error {
	if a.prepare == nil {
		return nil
	}
	return a.prepare(s, form)
}

// offer shows an action's form.
func (p *Pages) offer(a action) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, err := entryID(r)
		if err != nil {
			return err
		}
		page, err := p.actionPage(r, a, id)
		switch {
		case err != nil:
			return err
		case a.right == 'd' && page.Target.Held && page.Target.May('d'):
			return fault.New(fault.Forbidden, "entry %d is held: that cannot be done until a moderator releases it", id)
		case a.Name == edit.Name && page.Target.Executable != state.Plain:
			return seeOther(w, entryPath(id, "/"+editCode.Name))
		case page.Target.May(a.right):
			if a.Name == reply.Name && r.URL.Query().Has("quote") {
				page.Form.Body, page.Form.Quoted = quotation(page.Target.Body), true
			}
			return p.render(w, r, http.StatusOK, "action", page.Form.Heading, page)
		case !signedIn(r):
			return seeOther(w, signInURL(here(r)))
		}
		return fault.New(fault.Forbidden, "your rights over entry %d do not allow that", id)
	}
}

// actionPage gives a usable form even with an error.
func (p *Pages) actionPage(r *http.Request, a action, id events.EntryID) (actionPage, error) {
	page := actionPage{Form: a.blank(id, signedIn(r))}
	err := p.within(r, id, func(s scene) (err error) {
		page.Target = new(s.post(s.entry))
		if page.Crumbs, err = s.crumbsThrough(); err != nil {
			return err
		}
		return a.describe(s, page.Form)
	})
	return page, err
}

func (p *Pages) within(r *http.Request, id events.EntryID, fn func(scene) error) error {
	return p.backend.Read(r.Context(), func(v *entries.View) error {
		s, err := open(r, v, id)
		if err != nil {
			return err
		}
		return fn(s)
	})
}

// perform carries out a sent form, and leads to a page that shows the outcome.
func (p *Pages) perform(a action) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, err := entryID(r)
		if err != nil {
			return err
		}
		result, err := p.write(r, a, id)
		if err != nil {
			return p.offerAgain(w, r, a, id, err)
		}
		// A writer may be unable to read what they wrote, or even where they wrote it.
		address := p.landing(r, result.Entry, id)
		if a.Name == addCode.Name || a.Name == editCode.Name {
			address = entryURL(result.Entry) // code runs on its own page, and not in its thread
		}
		if r.PostForm.Has("recursive") && (result.LeftAlone > 0 || a.Name == remove.Name) {
			address = sweptURL(result)
		}
		if r.Header.Get(inPlaceHeader) == "" {
			return seeOther(w, address)
		}
		w.Header().Set("Location", address)
		w.Header().Set(entryHeader, fmt.Sprint(result.Entry))
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
}

func (p *Pages) write(r *http.Request, a action, id events.EntryID) (commands.Result, error) {
	form := r.PostForm
	// Where anonymous replies are allowed, this would otherwise be posted as one, and in public.
	if !signedIn(r) && (form.Has("signed_in") || form.Has("private")) {
		return commands.Result{}, errSignedOut
	}
	command, err := a.command(submission{form, id, func(fn func(scene) error) error { return p.within(r, id, fn) }})
	if err != nil {
		return commands.Result{}, err
	}
	return p.backend.Do(r.Context(), form.Get("key"), command)
}

// refilled gives a sent form back as it was, even if its entry is gone.
func (p *Pages) refilled(r *http.Request, a action, id events.EntryID) actionPage {
	page, _ := p.actionPage(r, a, id)
	form, sent := page.Form, r.PostForm
	form.Title, form.Subtitle, form.Body = sent.Get("title"), sent.Get("subtitle"), sent.Get("body")
	form.Key, form.Private, form.Recursive = keyAfter(r, nil), sent.Has("private"), sent.Has("recursive")
	form.SignedIn, form.SignIn = form.SignedIn || sent.Has("signed_in"), !signedIn(r)
	form.Base, _ = number[events.Seq](sent, "base")
	// After a conflict the other text stays in view. If it has changed again, saving will say so.
	if sent.Has("compared") && page.Target != nil && page.Target.Version == form.Base {
		form.Theirs = &page.Target.Body
	}
	if a.Name == addCode.Name || a.Name == editCode.Name {
		form.keepCode(sent)
	}
	if sent.Has("preset") {
		form.keepAudience(sent)
	}
	return page
}

// offerAgain shows a refused form with the cause and all that was typed.
func (p *Pages) offerAgain(w http.ResponseWriter, r *http.Request, a action, id events.EntryID, refusal error) error {
	page := p.refilled(r, a, id)
	form := page.Form
	if fault.Is(refusal, fault.Conflict) && (a.Name == edit.Name || a.Name == editCode.Name) && page.Target != nil {
		// The form takes the present version as its base, since its user is now shown that.
		form.Theirs, form.Base = &page.Target.Body, page.Target.Version
	}
	if form.Key = keyAfter(r, refusal); fault.Is(refusal, fault.KeyReused) {
		refusal = fault.New(fault.KeyReused, "this form was already sent once, with other text; send it again to add this as well")
	}
	var status int
	status, form.Problem = p.explain(r, refusal)
	return p.render(w, r, status, "action", form.Heading, page)
}
