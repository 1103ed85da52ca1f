package octavia

import (
	"errors"

	"cadre/internal/access"
)

// drawRequested draws the outermost entry, which alone can be activated.
func (r *run) drawRequested() *fragment {
	e := r.begin()
	if e.readable() {
		r.tabs = r.tabsOf(r.layoutOf(r.template(e.Template)), e.Rights)
	}
	drawn, refusal := r.draw(e)
	must(refusal)
	return drawn
}

func (r *run) begin() Entry {
	viewer := r.request.Viewer
	r.drawing = drawing{entry: r.request.Entry, mode: r.request.Mode, as: viewer, reader: viewer, posted: r.activation}
	return r.entry(viewer, r.request.Entry)
}

func (r *run) drawDraft(draft Draft) *fragment {
	e := r.begin()
	if !e.readable() && (r.request.Entry != 0 || draft.Kind == Template) {
		must(ErrNotFound)
	}
	if draft.Kind == Plain {
		return r.tokenise(r.newMarkup(r.markdown(draft.Body)))
	}
	code := &source{compiled: &compiled{program: compile(draft.Body, draft.Kind)}, shown: new(true)}
	r.payFor(code.program)
	if draft.Kind == RunAsOwner {
		r.drawing.owner = r.request.Viewer
	}
	if draft.Kind != Template {
		return r.perform(code, code.main, r.newScope(nil))
	}
	templates := append(r.layoutOf(r.inherited(Entry{Parent: draft.Parent, Author: r.request.Viewer, Editor: r.request.Viewer})), layer{source: code})
	r.tabs = r.tabsOf(templates, e.Rights)
	drawn, refusal := r.drawThrough(templates, e)
	must(refusal)
	return drawn
}

// drawNested draws an entry that was read with the current authority. It gives
// nil for one that may not be shown and, in a view, a notice for one that fails.
func (r *run) drawNested(e Entry, mode string) (drawn *fragment) {
	r.step(1)
	r.within(r.drawings+1, maxDrawings, "entries drawn within each other")
	outer := r.place
	defer func() {
		if stop := recover(); stop != nil {
			f, failed := stop.(*failure)
			if !failed || f.fatal || r.activation {
				panic(stop)
			}
			drawn = r.tokenise(r.newMarkup(literal(noticeHTML(r.describe(f)))))
		}
		r.place = outer
	}()
	r.place = place{calls: outer.calls, drawings: outer.drawings + 1, drawing: drawing{
		entry: e.ID, mode: mode, as: r.request.Viewer, reader: outer.drawing.as, owner: outer.drawing.owner,
	}}
	drawn, refusal := r.draw(e)
	if errors.Is(refusal, ErrNoMode) {
		failPublicly(refusal.Error(), "define it in the entry's template")
	}
	return drawn
}

// draw carries out r.drawing, which starts with the viewer's authority.
func (r *run) draw(e Entry) (drawn *fragment, refusal error) {
	switch {
	case e.Executable.script() && r.drawing.mode == DefaultMode:
		return r.drawScript(e)
	case !e.readable():
		return nil, ErrNotFound
	}
	return r.drawThrough(r.layoutOf(r.template(e.Template)), e)
}

func (r *run) drawScript(e Entry) (drawn *fragment, refusal error) {
	// An owner lends neither their right to run another script nor their sight of its source.
	viewer := r.request.Viewer
	rights := e.Rights & r.entry(viewer, e.ID).Rights
	switch {
	case rights.Has(access.Append):
	case !rights.Has(access.Read):
		return nil, ErrNotFound
	case r.drawing.posted:
		return nil, ErrForbidden
	default:
		return r.drawThrough(nil, e)
	}

	as, owner := viewer, access.UserID(0)
	if e.Executable == RunAsOwner {
		if e.Author == 0 || e.AuthorSuspended {
			failPublicly("this script runs as its owner, and has none who can act", "")
		}
		as, owner = e.Author, e.Author
	}
	r.drawing.as, r.drawing.reader, r.drawing.owner = as, as, owner
	code := r.load(e)
	return r.perform(code, code.main, r.newScope(nil)), nil
}

// perform runs a script or a mode: the one place where code gains the right to write.
func (r *run) perform(code *source, body *node, s *scope) *fragment {
	r.enter(code, nil)
	if r.drawing.posted {
		r.drawing.writer = code.id
	}
	r.out = output{}
	if r.execute(body, s) == returned {
		r.print(r.returned)
	}
	r.frame.offset = body.offset // a fault in the HTML has no one place
	return r.tokenise(r.outMarkup())
}
