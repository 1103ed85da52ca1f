package pages

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/octavia"
	"cadre/internal/state"
	"cadre/projections/entries"
)

// drawing is the place of an entry's template or script on its page, as templates/parts/drawing.html shows it.
// With no Entry, the page shows the body as any post's.
type drawing struct {
	Entry events.EntryID
	Mode  string
	Tabs  []tab
	HTML  template.HTML
	// Digest is that of the mode as a fresh view gives it, even where HTML answers a form.
	Digest string
	// Children says that HTML lists the entry's children, so the page need not.
	Children bool
	// Problem is why a form was refused, and Unplaced what it held that HTML has no field for.
	Problem  string
	Unplaced url.Values
	// Note says why code is not run here, and Source that a page shows the code that is.
	Note   string
	Source bool
}

type tab struct {
	Mode, Label, URL string
	Current          bool
}

// sentDrawing is the context key of the answer to a form, which the page shows in place of a view.
type sentDrawing struct{}

func modeOf(r *http.Request) string { return cmp.Or(r.URL.Query().Get("mode"), octavia.DefaultMode) }

func modeURL(id events.EntryID, mode string) string {
	if mode == octavia.DefaultMode {
		return entryURL(id)
	}
	return withQuery(entryURL(id), url.Values{"mode": {mode}})
}

// script reports whether viewing the post runs its body.
func (p post) script() bool {
	return p.Executable == state.RunAsOwner || p.Executable == state.RunAsViewer
}

func drawingOf(r *http.Request, id events.EntryID, d entries.Drawing) drawing {
	mode := modeOf(r)
	shown := drawing{Entry: id, Mode: mode, Digest: d.Digest(), Children: d.DrewChildren}
	shown.HTML, _ = equipForms(d.HTML, rand.Text(), signedIn(r), nil)
	for _, name := range d.Tabs {
		label := strings.TrimSuffix(sentence(strings.ReplaceAll(name, "_", " ")), ".")
		shown.Tabs = append(shown.Tabs, tab{name, label, modeURL(id, name), name == mode})
	}
	return shown
}

// draw must be called outside any view, since a run waits for its turn.
func (p *Pages) draw(r *http.Request, id events.EntryID) (drawing, error) {
	if answer, ok := r.Context().Value(sentDrawing{}).(drawing); ok {
		return answer, nil
	}
	d, err := p.backend.Draw(r.Context(), id, modeOf(r))
	return drawingOf(r, id, d), err
}

// addDrawing runs the code of a page's own entry. No reply is run, so a thread costs one run at most.
// Nor is anything run in the past, or by override.
func (p *Pages) addDrawing(r *http.Request, page *entryPage) (err error) {
	root := &page.Root
	if root.Deleted || page.Lens.Frozen() {
		return nil
	}
	var note string
	if root.Executable == state.Plain {
		if note, err = p.demotion(r, root.ID); err != nil {
			return err
		}
	}
	if root.Is("drawn") || r.URL.Query().Has("mode") || r.Context().Value(sentDrawing{}) != nil {
		if page.Drawing, err = p.draw(r, root.ID); fault.Is(err, fault.Unavailable) {
			_, page.Drawing.Problem = p.explain(r, err)
		} else if err != nil {
			return err
		}
		if root.HTML = ""; page.Template != "thread" {
			root.Body = ""
		}
	}
	page.Drawing.Note, page.Drawing.Source = note, root.script() && root.May('a')
	if root.script() && !root.May('a') {
		page.Drawing.Note = "This is a script. You may read it, but not run it."
	}
	return nil
}

// showScript is the page of a script that the viewer may run and not read. For anything else, it gives the refusal.
func (p *Pages) showScript(w http.ResponseWriter, r *http.Request, id events.EntryID, refusal error) error {
	if lensOf(r).Frozen() || r.URL.Query().Has("at") || r.URL.Query().Has("step") {
		return refusal
	}
	d, err := p.draw(r, id)
	if fault.Is(err, fault.NotFound) {
		return refusal
	} else if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "script", fmt.Sprint("Script ", id), d)
}

// source shows a script's code, which its own page runs.
func (p *Pages) source(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	page, err := p.actionPage(r, action{}, id)
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "source", "Source of "+page.Target.Label(), page)
}

// MayAddCode reports whether to offer the form for a new script under the post.
func (p post) MayAddCode() bool { return p.roles.Scripter && p.May('c') && !p.Deleted }
