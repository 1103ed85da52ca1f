// Package octavia is the language of scripts, templates and functions, which
// are stored in entry bodies. docs/octavia.md is its reference.
//
// A host keeps one Engine and hands it a Site for each run. The Site supplies
// facts and applies the ordinary rules to writes. This package decides all the
// rest: whom a run acts as, what may be run, and what may be shown.
//
//   - View and Preview never call Site.Write.
//   - Activate calls it once for each write. The host holds the writes back, and
//     commits all of them if Activate returns no error, and otherwise none.
//   - A run reads no clock and nothing random, so after a conflict the host may
//     simply run it again.
//   - Result.HTML is safe inside a div that is not within a form, a link or a
//     paragraph. Its forms post to /e/ID/activate?mode=NAME.
//
// Work is bounded by the counts in limits.go. They cannot bound the time that
// the Site takes, so give the context a deadline.
package octavia

import (
	"cmp"
	"context"
	"time"

	"cadre/internal/access"
)

// DefaultMode is the mode of a request that names none, and the one that runs a script.
const DefaultMode = "view"

// An Engine runs entries and remembers their compiled bodies. It is safe for concurrent use.
type Engine struct {
	markdown func(string) string
	cache    *cache
}

// New returns an Engine. markdown renders the body of a plain entry as HTML.
func New(markdown func(body string) string) *Engine {
	return &Engine{markdown: markdown, cache: newCache(maxCacheBytes)}
}

// A Request names an entry to draw, and who is looking.
type Request struct {
	Entry  EntryID
	Mode   string
	Viewer access.UserID
	Now    time.Time
}

// A Result is an entry as drawn for one viewer.
type Result struct {
	HTML string
	// Tabs are the modes that the template offers and the viewer may open.
	Tabs []string
	// Failure is set when the entry itself failed, and HTML then shows it. The
	// failure of an entry drawn inside it shows only in that entry's place.
	Failure *Error
	// DrewChildren says that the entry's own code drew a list of its children.
	DrewChildren bool
}

// View draws an entry. Its error is ErrNotFound, ErrForbidden, ErrNoMode, or one
// from the Site or the context; a failure of the code is in the Result.
func (e *Engine) View(ctx context.Context, site Site, request Request) (Result, error) {
	r := e.newRun(ctx, site, request)
	return r.finish(r.drawRequested)
}

// Activate draws an entry with a form's fields, and lets it write. Any error
// means that no write may be committed. Besides those of View it may be an
// *Error, for a failure of any code in the run.
func (e *Engine) Activate(ctx context.Context, site Site, request Request, fields map[string][]string) (Result, error) {
	r := e.newRun(ctx, site, request)
	r.activation, r.fields = true, fields
	result, err := r.finish(r.drawRequested)
	if result.Failure != nil {
		return Result{}, result.Failure
	}
	return result, err
}

// A Draft is code that has not been saved.
type Draft struct {
	Kind Kind
	Body string
	// Parent is the entry that a template would hang under, and perhaps inherit from.
	Parent EntryID
}

// Preview is View for a draft, which always runs as the viewer, since they wrote
// it. request.Entry is its current entry: the one that a template shows, or the
// one being edited, which for a script or function may be 0.
func (e *Engine) Preview(ctx context.Context, site Site, request Request, draft Draft) (Result, error) {
	r := e.newRun(ctx, site, request)
	return r.finish(func() *fragment { return r.drawDraft(draft) })
}

// Check finds the first syntax error in a body without running it, or gives nil.
func Check(kind Kind, body string) *Error {
	if kind == Plain {
		return nil
	}
	p := compile(body, kind)
	if p.mistake == nil {
		return nil
	}
	return p.locate(p.mistake, p.mistakeAt)
}

// finish runs the outermost drawing and turns however it ends into a Result.
func (r *run) finish(draw func() *fragment) (result Result, err error) {
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case abort:
			result, err = Result{}, stop.err
			return
		case *failure:
			result.Failure = r.describe(stop)
			result.HTML = noticeHTML(result.Failure)
		default:
			panic(stop)
		}
		result.Tabs = r.tabs
		result.DrewChildren = r.drewChildren && result.Failure == nil
	}()
	r.checkContext()
	return Result{HTML: r.balance(draw())}, nil
}

func (e *Engine) newRun(ctx context.Context, site Site, request Request) *run {
	request.Mode = cmp.Or(request.Mode, DefaultMode)
	return &run{
		engine: e, ctx: ctx, site: site, request: request,
		entries: map[reading]Entry{}, functions: map[seeking]Entry{}, templates: map[EntryID]Entry{},
		names: map[access.UserID]string{}, sources: map[EntryID]*source{},
	}
}
