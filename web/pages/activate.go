package pages

import (
	"context"
	"crypto/rand"
	"maps"
	"net/http"
	"net/url"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// routeScripts serves the forms that code draws, and the pages for writing code.
func (p *Pages) routeScripts() {
	p.route("POST /e/{id}/activate", p.activate)
	p.route("GET /e/{id}/activate", func(w http.ResponseWriter, r *http.Request) error {
		id, err := entryID(r)
		if err != nil {
			return err
		}
		return seeOther(w, modeURL(id, modeOf(r)))
	})
	p.route("GET /e/{id}/source", p.source)
	for _, a := range []action{addCode, editCode} {
		p.route("GET /e/{id}/"+a.Name, p.offer(a))
		p.route("POST /e/{id}/"+a.Name, p.perform(a))
		p.route("POST /e/{id}/"+a.Name+"/try", p.tryCode(a))
	}
	p.route("POST /syntax", p.checkSyntax)
	p.route("POST /admin/examples", p.forAdmins(p.installExamples))
}

// activate sends a drawn form, and answers with the entry's page, showing what the
// code printed. That is not stored, so there is no redirect; the key makes a reload harmless.
func (p *Pages) activate(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	mode, key, fields := modeOf(r), r.PostForm.Get(keyField), maps.Clone(r.PostForm)
	delete(fields, keyField)
	delete(fields, signedInField)
	// The code would otherwise take a member's form for the anonymous visitor's.
	printed, refusal := entries.Drawing{}, errSignedOut
	if signedIn(r) || !r.PostForm.Has(signedInField) {
		printed, refusal = p.backend.Activate(r.Context(), key, commands.Activation{Entry: id, Mode: mode, Fields: fields})
	}
	view, unseen := p.backend.Draw(r.Context(), id, mode)
	answer, status := drawingOf(r, id, printed), http.StatusOK
	if refusal != nil {
		if fault.Is(refusal, fault.KeyReused) {
			key, refusal = "", fault.New(fault.KeyReused, "this form was already sent once, with other values; send it again to use these as well")
		}
		if key == "" {
			key = rand.Text()
		}
		answer = drawingOf(r, id, view)
		answer.HTML, answer.Unplaced = equipForms(view.HTML, key, signedIn(r), fields)
		status, answer.Problem = p.explain(r, refusal)
	}
	answer.Digest = view.Digest()
	if unseen != nil {
		// The entry may be gone. What was printed, or typed, is still the sender's to see.
		return p.render(w, r, status, "script", "Form", answer)
	}
	return p.showEntry(statusWriter{w, status}, asPage(r, id, answer), id)
}

// asPage turns a sent form into a request for its entry's page, whose parameters the form's fields must not set.
func asPage(r *http.Request, id events.EntryID, answer drawing) *http.Request {
	r = r.Clone(context.WithValue(r.Context(), sentDrawing{}, answer))
	r.Method, r.PostForm, r.URL = http.MethodGet, nil, &url.URL{Path: entryURL(id), RawQuery: url.Values{"mode": {answer.Mode}}.Encode()}
	return r
}

// statusWriter gives a page that was shown without trouble the status of the form that it answers.
type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w statusWriter) WriteHeader(status int) {
	if status == http.StatusOK {
		status = w.status
	}
	w.ResponseWriter.WriteHeader(status)
}
