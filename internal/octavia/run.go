package octavia

import (
	"context"

	"cadre/internal/access"
)

// A run is one request, with all that it calls and draws.
type run struct {
	engine     *Engine
	ctx        context.Context
	site       Site
	request    Request
	activation bool
	fields     map[string][]string

	place
	returned value // by the latest return
	used     budget

	// What the Site has answered. A write clears all but the names and sources.
	entries   map[reading]Entry
	functions map[seeking]Entry
	templates map[EntryID]Entry
	names     map[access.UserID]string
	sources   map[EntryID]*source

	tabs         []string
	drewChildren bool
}

// A place is where a run has got to. A failure leaves it as it was, and
// whoever recovers puts back their own.
type place struct {
	drawing         drawing
	frame           *frame
	out             output
	calls, drawings int
}

// A drawing is one entry being drawn in one mode, and the authority of its code.
// The functions that it calls share it.
type drawing struct {
	entry EntryID
	mode  string
	// as is the user whom the code acts as, and reader the one as whom the current
	// entry is read. They differ when a RunAsOwner script draws through a template.
	as, reader access.UserID
	// owner, unless 0, must have written every function and template used.
	owner access.UserID
	// posted says that it is the activated one. writer is the script or template
	// whose code may write, or 0.
	posted bool
	writer EntryID
}

// A frame is a call in progress, and the place in its source that it has reached.
type frame struct {
	source *source
	offset int
	caller *frame
}

// A source is compiled code as one run knows it.
type source struct {
	*compiled
	// shown says whether the viewer may read it, once that has been asked.
	shown *bool
}

// load compiles an entry. A run pays for that once, whether or not the cache
// had it, so that its outcome does not depend on the runs before it.
func (r *run) load(e Entry) *source {
	if s := r.sources[e.ID]; s != nil && s.matches(e) {
		return s
	}
	s := &source{compiled: r.engine.cache.compile(e)}
	r.payFor(s.program)
	r.sources[e.ID] = s
	return s
}

func (r *run) payFor(p *program) {
	r.allocate(p.bytes())
	r.scan(len(p.text))
	r.step(p.nodes)
}

// enter starts a frame in a source, and fails if that did not compile.
func (r *run) enter(s *source, caller *frame) {
	r.frame = &frame{source: s, offset: s.mistakeAt, caller: caller}
	if s.mistake != nil {
		panic(s.mistake)
	}
}
