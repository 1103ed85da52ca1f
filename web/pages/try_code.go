package pages

import (
	"html/template"
	"net/http"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/octavia"
	"cadre/internal/state"
	"cadre/internal/throttle"
)

// tryCode shows a code form again with a run of what it holds, and writes nothing.
func (p *Pages) tryCode(a action) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, err := entryID(r)
		if err != nil {
			return err
		}
		page := p.refilled(r, a, id)
		page.Form.keepCode(r.PostForm)
		draft := octavia.Draft{Kind: octavia.Kind(page.Form.Code.Kind), Body: typedText(page.Form.Body), Parent: octavia.EntryID(id)}
		if a.Name == editCode.Name && page.Target != nil {
			draft.Parent = octavia.EntryID(page.Target.Parent)
		}
		trial, status := drawing{}, http.StatusOK
		if trial.HTML, err = p.runDraft(r, draft); err != nil {
			status, trial.Problem = p.explain(r, err)
		}
		page.Form.Code.Trial = &trial
		return p.render(w, r, status, "action", page.Form.Heading, page)
	}
}

func (p *Pages) runDraft(r *http.Request, draft octavia.Draft) (template.HTML, error) {
	subject, err := number[events.EntryID](r.PostForm, "subject")
	switch {
	case err != nil:
		return "", err
	case len(draft.Body) > maxPreview:
		return "", fault.New(fault.TooLarge, "a body may be at most %d KiB, and this one is larger", maxPreview>>10)
	case draft.Kind < state.Plain || draft.Kind > state.Function:
		return "", fault.New(fault.Invalid, "choose a kind of code")
	}
	d, err := p.backend.Preview(r.Context(), subject, r.PostForm.Get("mode"), draft)
	return template.HTML(d.HTML), err
}

// checkSyntax answers the editor as its writer types. It runs nothing.
func (p *Pages) checkSyntax(w http.ResponseWriter, r *http.Request) error {
	if !signedIn(r) {
		return errSignedOut
	}
	if err := p.backend.Spend(r.Context(), throttle.Preview); err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "syntax", "Syntax", codeForm{Mistake: mistakeIn(r.PostForm)})
}
