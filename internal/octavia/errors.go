package octavia

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"cadre/internal/access"
)

// The refusals of a request, before any code runs.
var (
	// ErrNotFound is for an entry that is missing, and for one that the viewer may neither read nor run.
	ErrNotFound = errors.New("the entry was not found")
	// ErrForbidden is for a readable entry whose mode, or activation, needs a right that the viewer lacks.
	ErrForbidden = errors.New("you may not use that mode of the entry")
	// ErrNoMode is for a mode that the entry's template does not define.
	ErrNoMode = errors.New("the entry has no such mode")
)

// An Error is a failure of code, told in plain text that its viewer may see.
type Error struct {
	Message string
	Hint    string
	// Entry holds the code at fault. Line and Column count from 1, in characters.
	// All are 0 if the viewer may not read that code; Entry is also 0 for a draft.
	Entry        EntryID
	Line, Column int
}

func (e *Error) Error() string {
	var text strings.Builder
	if e.Entry != 0 {
		fmt.Fprintf(&text, "entry %d, ", e.Entry)
	}
	if e.Line != 0 {
		fmt.Fprintf(&text, "line %d, column %d: ", e.Line, e.Column)
	}
	text.WriteString(e.Message)
	if e.Hint != "" {
		text.WriteString("; " + e.Hint)
	}
	return text.String()
}

// A failure is the panic that ends a parse or a drawing. Its text may quote
// source, but not values, which in a RunAsOwner script may be the owner's secrets.
type failure struct {
	message, hint string
	public        bool // is told even to those who may not read the source
	fatal         bool // ends the whole run
}

// An abort is the panic that ends a run with an error for the host.
type abort struct{ err error }

func must(err error) {
	if err != nil {
		panic(abort{err})
	}
}

func fail(format string, args ...any) { failHint("", format, args...) }

func failHint(hint, format string, args ...any) {
	panic(&failure{message: fmt.Sprintf(format, args...), hint: hint})
}

func failPublicly(message, hint string) {
	panic(&failure{message: message, hint: hint, public: true})
}

// describe places a failure at the innermost call whose source the viewer may
// read. It relies on the panic having left r.frame as it was.
func (r *run) describe(f *failure) *Error {
	for at := r.frame; at != nil; at = at.caller {
		if r.mayShow(at.source) {
			e := at.source.locate(f, at.offset)
			e.Entry = at.source.id
			r.used.steps += at.offset / bytesScannedPerStep
			return e
		}
		if !f.public {
			f = &failure{message: "code that you may not read has failed", public: true}
		}
	}
	return &Error{Message: f.message, Hint: f.hint}
}

// mayShow asks the Site directly, because the run's budget may be spent. If
// the Site cannot answer, the source stays hidden.
func (r *run) mayShow(s *source) bool {
	if s.shown == nil {
		e, err := r.site.Entry(r.ctx, r.request.Viewer, s.id)
		s.shown = new(err == nil && e.Rights.Has(access.Read))
	}
	return *s.shown
}

func (p *program) locate(f *failure, offset int) *Error {
	before := p.text[:offset]
	return &Error{
		Message: f.message, Hint: f.hint,
		Line:   1 + strings.Count(before, "\n"),
		Column: 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]),
	}
}

// HTML gives the notice that stands in the place of the entry that failed.
func (e *Error) HTML() string { return noticeHTML(e) }

func noticeHTML(e *Error) string {
	return `<p class="notice problem">` + escape(e.Error()) + "</p>"
}
