package commands

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/gate"
	"cadre/internal/octavia"
	"cadre/internal/state"
)

const (
	// freeAttempts is how often an activation runs beside other writers before it makes them wait.
	freeAttempts = 2
	// heldAttempts is how often it may then do so, for at most maxHold each time.
	heldAttempts = 5
	maxHold      = time.Second
)

// errOvertaken says that what a run read, or the id that it gave a new entry, no longer holds.
var errOvertaken = errors.New("another write came first")

// Activation is the sending of a form to an entry's code.
type Activation struct {
	Entry  events.EntryID
	Mode   string
	Fields map[string][]string
}

// A Run runs an activation's code on the site as it is at a position or later,
// and gives what it read, even with an error. It may be called several times,
// and the last call counts. held says that all other writers are waiting for it.
type Run func(ctx context.Context, at events.Seq, held bool, write Writer) (state.Reads, error)

// A Writer judges a write, and gives the event that it would be, or an octavia.Refusal.
type Writer = func(ctx context.Context, as events.UserID, write octavia.Write) (*events.Event, error)

// Activator commits the writes of code, as if each activation ran alone. Its zero value is ready.
//
// Code runs outside the committer, which judges each write on the way and all of
// them again at the end, and commits them if nothing that was read has changed.
// Code that keeps being overtaken is run by the committer itself, for a short time.
type Activator struct {
	// Activations of one entry take turns, or each commit would undo the work of all the others.
	entries gate.Gate[events.EntryID]
	holding gate.Gate[struct{}]
}

// Do carries out an activation for a viewer. A result that is Repeated owes nothing to run.
func (a *Activator) Do(ctx context.Context, c *Committer, viewer events.UserID, key string, what Activation, run Run) (Result, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	leave, err := a.entries.Enter(ctx, what.Entry, 1)
	if err != nil {
		return Result{}, unavailable(err)
	}
	defer leave()
	t := activation{c, viewer, key, what, run}
	for attempt := range freeAttempts + heldAttempts {
		// This finds a repeat before any code runs, and the end of the log.
		result, err := t.ask(ctx, false, func(situation) ([]*events.Event, error) { return nil, nil })
		switch {
		case err != nil || result.Repeated:
		case attempt < freeAttempts:
			result, err = t.runFree(ctx, result.Seq)
		default:
			result, err = a.hold(ctx, t)
		}
		if !errors.Is(err, errOvertaken) {
			return result, err
		}
	}
	return Result{}, fault.New(fault.Unavailable, "the site is changing faster than this code runs; nothing was written")
}

// hold lets one activation at a time stop the other writers, and then leaves them as long again.
func (a *Activator) hold(ctx context.Context, t activation) (Result, error) {
	leave, err := a.holding.Enter(ctx, struct{}{}, 1)
	if err != nil {
		return Result{}, unavailable(err)
	}
	defer func(start time.Time) { time.AfterFunc(min(time.Since(start), maxHold), leave) }(time.Now())
	return t.runHeld(ctx)
}

type activation struct {
	committer *Committer
	viewer    events.UserID
	key       string
	what      Activation
	run       Run
}

// activate is any request that an activation makes of the committer. All have one digest for the key.
type activate struct {
	Activation
	held bool
	act  func(situation) ([]*events.Event, error)
}

func (c activate) decide(s situation) ([]*events.Event, error) { return c.act(s) }

// readsModel reports whether deciding waits for the read model, which no tentative event will reach.
func readsModel(c Command) bool {
	a, ok := c.(activate)
	return ok && a.held
}

// ask has the committer call act, again after each conflict. After an error act may still be running.
func (t activation) ask(ctx context.Context, held bool, act func(situation) ([]*events.Event, error)) (Result, error) {
	return t.committer.Do(ctx, Request{Actor: t.viewer, Key: t.key, Command: activate{t.what, held, act}})
}

func (t activation) runFree(ctx context.Context, at events.Seq) (Result, error) {
	var writes []scripted
	var rehearsed []*events.Event
	reads, failure := t.run(ctx, at, false, func(ctx context.Context, as events.UserID, w octavia.Write) (*events.Event, error) {
		writes = append(writes, scripted{as, w})
		e, err := t.rehearse(ctx, rehearsed, scripted{as, w})
		rehearsed = append(rehearsed, e)
		return e, err
	})
	if errors.Is(failure, errOvertaken) {
		return Result{}, failure
	}
	return t.ask(ctx, false, func(s situation) (all []*events.Event, err error) {
		// A run that only read saw one true state. One that wrote was judged on a later one, too.
		if len(writes) > 0 && s.site.Outdates(reads) {
			return nil, errOvertaken
		} else if failure != nil {
			return nil, failure
		}
		s.site.Try(func() {
			for i, w := range writes {
				e, refusal := w.decide(s)
				if refusal != nil || e.Entry != rehearsed[i].Entry || s.suppose(e) != nil {
					err = errOvertaken
					return
				}
				all = append(all, e)
			}
		})
		return all, err
	})
}

// rehearse judges a write as if the earlier ones had been committed.
func (t activation) rehearse(ctx context.Context, earlier []*events.Event, w scripted) (*events.Event, error) {
	var e *events.Event
	t.key, t.what = "", Activation{}
	if _, err := t.ask(ctx, false, func(s situation) (_ []*events.Event, err error) {
		s.site.Try(func() {
			for _, before := range earlier {
				if s.site.Apply(before) != nil {
					err = errOvertaken
					return
				}
			}
			e, err = w.try(s)
		})
		return nil, err
	}); err != nil {
		return nil, err
	}
	return e, nil
}

func (t activation) runHeld(ctx context.Context) (Result, error) {
	var deadline time.Time
	return t.ask(ctx, true, func(s situation) (all []*events.Event, err error) {
		if deadline.IsZero() {
			deadline = time.Now().Add(maxHold)
		}
		ctx, cancel := context.WithDeadline(ctx, deadline)
		defer cancel()
		// A fault in one run must end its request, as it would outside, and not the committer.
		defer func() {
			if cause := recover(); cause != nil {
				all, err = nil, fmt.Errorf("an activation panicked: %v\n%s", cause, debug.Stack())
			}
		}()
		var reads state.Reads
		s.site.Try(func() {
			reads, err = t.run(ctx, s.site.Seq, true, func(_ context.Context, as events.UserID, w octavia.Write) (*events.Event, error) {
				e, err := scripted{as, w}.try(s)
				all = append(all, e)
				return e, err
			})
		})
		// The read model is ahead only if another node has written, and then the append is refused.
		if err != nil && (ctx.Err() != nil || reads.At > s.site.Seq) {
			err = errOvertaken
		}
		if err != nil {
			return nil, err
		}
		return all, nil
	})
}

// try decides a write and supposes it done. A refusal is one for the code.
func (w scripted) try(s situation) (*events.Event, error) {
	e, err := w.decide(s)
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return nil, octavia.Refusal(refusal.Message)
	} else if err != nil {
		return nil, err
	}
	return e, s.suppose(e)
}
