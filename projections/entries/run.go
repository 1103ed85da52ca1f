package entries

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/gate"
	"cadre/internal/octavia"
	"cadre/internal/state"
)

const (
	// maxRuns is how many runs go on at once, which bounds their memory and their
	// share of the readers. One entry gets at most maxRunsOfEntry of them.
	maxRuns        = 4
	maxRunsOfEntry = 2
	// maxRunWait is how long a run may wait for its turn, and maxRunTime how long it may then take.
	maxRunWait = 10 * time.Second
	maxRunTime = 5 * time.Second
)

var (
	errBusy    = fault.New(fault.Unavailable, "too many scripts are running; try again in a moment")
	errTooSlow = &octavia.Error{Message: fmt.Sprintf("the run passed its limit of %.0f seconds", maxRunTime.Seconds())}
)

// runner is the engine, and the queues in front of it.
type runner struct {
	engine  *octavia.Engine
	byEntry gate.Gate[octavia.EntryID]
	all     gate.Gate[struct{}]
}

func newRunner(render func(string) string) *runner { return &runner{engine: octavia.New(render)} }

// Drawing is an entry as its template or its script shows it to one viewer.
type Drawing struct {
	// HTML is safe in a div that is outside any form. With a Failure, it shows that.
	HTML    string
	Failure *octavia.Error
	Tabs    []string
	// Plain says that the entry is no script and has no template, and DrewChildren that its code listed its children.
	Plain, DrewChildren bool

	reads state.Reads
}

// Digest changes when, and only when, what the viewer is shown does.
func (d Drawing) Digest() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %t %t %s", d.Tabs, d.Plain, d.DrewChildren, d.HTML))
	return hex.EncodeToString(sum[:12])
}

// Draw runs an entry's template or script, which can write nothing. It must not be called within a Read.
func (s *Store) Draw(ctx context.Context, r octavia.Request) (Drawing, error) {
	return s.run(ctx, r, false, func(ctx context.Context, h *host) (octavia.Result, error) { return s.runner.engine.View(ctx, h, r) })
}

// Preview is Draw for code that has not been saved. It is for scripters, and runs as the viewer.
func (s *Store) Preview(ctx context.Context, r octavia.Request, draft octavia.Draft) (Drawing, error) {
	return s.run(ctx, r, false, func(ctx context.Context, h *host) (octavia.Result, error) {
		if viewer, err := h.viewer(r.Viewer); err != nil {
			return octavia.Result{}, err
		} else if !viewer.In(access.Scripters) {
			return octavia.Result{}, fault.New(fault.Forbidden, "only scripters may preview code")
		}
		return s.runner.engine.Preview(ctx, h, r, draft)
	})
}

// Activation is a run that may write.
type Activation struct {
	octavia.Request
	Fields map[string][]string
	// At is a position that the run must see.
	At events.Seq
	// Urgent passes the queue. The caller must see to it that only one run at a time does.
	Urgent bool
	// Write judges a write, and gives its event, which the rest of the run then sees.
	Write func(context.Context, events.UserID, octavia.Write) (*events.Event, error)
}

// Activate runs an entry with a form's fields, and gives what was read, even with an
// error. After an error, which a failure of the code is too, no write may be committed.
func (s *Store) Activate(ctx context.Context, a Activation) (Drawing, state.Reads, error) {
	if err := s.catchUp(ctx, a.At); err != nil {
		return Drawing{}, state.Reads{}, err
	}
	d, err := s.run(ctx, a.Request, a.Urgent, func(ctx context.Context, h *host) (octavia.Result, error) {
		h.write = a.Write
		return s.runner.engine.Activate(ctx, h, a.Request, a.Fields)
	})
	if err == nil {
		err = d.Err()
	}
	return d, d.reads, err
}

// Err gives a Failure as a refusal.
func (d Drawing) Err() error {
	if d.Failure == nil {
		return nil
	}
	return fault.New(fault.Invalid, "%s", d.Failure)
}

func (s *Store) run(ctx context.Context, r octavia.Request, urgent bool, do func(context.Context, *host) (octavia.Result, error)) (d Drawing, err error) {
	if !urgent {
		leave, err := s.runner.enter(ctx, r.Entry)
		if err != nil {
			return d, err
		}
		defer leave()
	}
	ctx, cancel := context.WithTimeoutCause(ctx, maxRunTime, errTooSlow)
	defer cancel()
	err = s.Read(ctx, r.Viewer, func(v *View) error {
		h := newHost(v)
		defer func() { d.reads = h.reads }()
		e, err := h.find(events.EntryID(r.Entry))
		if err != nil {
			return err
		}
		result, err := do(ctx, h)
		d = Drawing{HTML: result.HTML, Failure: result.Failure, Tabs: result.Tabs, DrewChildren: result.DrewChildren}
		d.Plain = e.Template == 0 && e.Executable != state.RunAsOwner && e.Executable != state.RunAsViewer
		return err
	})
	if err != nil && errors.Is(context.Cause(ctx), errTooSlow) {
		err = errTooSlow
	}
	if failure, ok := errors.AsType[*octavia.Error](err); ok {
		return Drawing{HTML: failure.HTML(), Failure: failure, reads: d.reads}, nil
	} else if err != nil {
		return Drawing{reads: d.reads}, refusalOf(r.Entry, err)
	}
	return d, nil
}

func (r *runner) enter(ctx context.Context, id octavia.EntryID) (leave func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, maxRunWait)
	defer cancel()
	leaveEntry, err := r.byEntry.Enter(ctx, id, maxRunsOfEntry)
	if err != nil {
		return nil, errBusy
	}
	leaveAll, err := r.all.Enter(ctx, struct{}{}, maxRuns)
	if err != nil {
		leaveEntry()
		return nil, errBusy
	}
	return func() {
		leaveAll()
		leaveEntry()
	}, nil
}

func refusalOf(id octavia.EntryID, err error) error {
	switch {
	case errors.Is(err, octavia.ErrNotFound):
		return fault.NoEntry(id)
	case errors.Is(err, octavia.ErrForbidden):
		return fault.New(fault.Forbidden, "your rights over entry %d do not allow that mode to be used", id)
	case errors.Is(err, octavia.ErrNoMode):
		return fault.New(fault.NotFound, "entry %d has no such mode", id)
	}
	return err
}
