package app

import (
	"context"
	"time"

	"cadre/events"
	"cadre/internal/fault"
)

const (
	// staleAfter is how long a node may serve without confirming that it is current.
	staleAfter = 5 * time.Second
	// stuckAfter takes its place on the embedded server. Every change of rights is made
	// by this process, and answered only once it shows, so only a stuck read model is a danger.
	stuckAfter = 30 * time.Second
	probeEvery = 250 * time.Millisecond
	// lastChance is how long a request waits on a stale node. One that was only paused is current again by then.
	lastChance = 500 * time.Millisecond
	// behindAfter is the lag at which a node asks imports to slow down.
	behindAfter = time.Second
	// moveAfter is how long the log may be out of reach before a node tries another of the cluster's servers.
	moveAfter = 12 * time.Second
)

func (a *App) applied() events.Seq {
	applied, _ := a.Entries.Applied()
	return min(applied, a.activity.Applied())
}

// startProbing returns once the node is current for the first time.
func (a *App) startProbing(ctx context.Context) error {
	if a.fresh = newFreshness(staleAfter, a.applied); a.broker.Embedded() {
		a.fresh.limit = stuckAfter
	}
	for !a.fresh.current() {
		if err := a.fresh.ask(func() (events.Seq, error) { return a.Log.Last(ctx) }); err != nil {
			return err
		}
		if err := a.Settle(ctx); err != nil {
			return err
		}
	}
	a.start(a.keepFresh)
	return nil
}

// keepFresh probes the log until ctx ends.
func (a *App) keepFresh(ctx context.Context) error {
	ticker := time.NewTicker(probeEvery)
	defer ticker.Stop()
	reached, before, current := time.Now(), a.applied(), true
	for {
		err := a.fresh.ask(func() (events.Seq, error) {
			asking, cancel := context.WithTimeout(ctx, staleAfter)
			defer cancel()
			last, err := a.Log.Last(asking)
			if now := a.applied(); a.broker.Embedded() && now > before {
				last, before = min(last, now), now // progress is enough
			}
			return last, err
		})
		if err == nil {
			reached = time.Now()
		} else if time.Since(reached) > moveAfter {
			// This server may be the one that is cut off from the rest.
			reached = time.Now()
			a.broker.Move()
		}
		select {
		case <-ctx.Done():
			return nil
		case <-a.fresh.wake:
		case <-ticker.C:
		}
		unconfirmed, behind := a.fresh.lag()
		if behind > behindAfter {
			a.Committer.SlowImports()
		}
		if was := current; was != (unconfirmed < a.fresh.limit) {
			if current = !was; current {
				a.opts.Logger.Info("this node is current again")
			} else {
				a.opts.Logger.Warn("this node cannot confirm that it is current, and has stopped serving", "models_behind", behind, "error", err)
			}
		}
	}
}

// catchUp returns once reads reflect every write that was acknowledged before the call, on any
// node. So a load balancer may send a request anywhere, and no client has to carry a position.
func (a *App) catchUp(ctx context.Context) error {
	patience := lastChance
	if a.fresh.current() {
		if a.broker.Embedded() {
			return nil
		}
		patience = staleAfter
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	p := a.fresh.join()
	select {
	case <-p.answered:
		if p.err == nil && a.Entries.Wait(ctx, p.last) == nil && a.activity.Wait(ctx, p.last) == nil && a.fresh.current() {
			return nil
		}
	case <-ctx.Done():
	}
	return fault.Stale
}
