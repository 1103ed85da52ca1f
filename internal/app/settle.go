package app

import (
	"cmp"
	"context"
	"errors"
	"time"

	"cadre/events"
	"cadre/projections/audit"
)

// auditPatience is how long the audit log may make no progress before a command stops waiting for it.
const auditPatience = 10 * time.Second

// Settle returns once this process's reads reflect all that is on the log now.
func (a *App) Settle(ctx context.Context) error {
	if a.Entries == nil {
		return nil
	}
	ctx, stop := a.untilFailure(ctx)
	defer stop()
	last, err := a.Log.Last(ctx)
	if err == nil {
		err = cmp.Or(a.Entries.Wait(ctx, last), a.activity.Wait(ctx, last))
	}
	return a.blame(err)
}

// Publish returns once what a command wrote is in the read models, whichever process keeps them.
func (a *App) Publish(ctx context.Context) error {
	if a.Entries == nil {
		return a.askHolder(ctx, askPublish)
	}
	if err := a.Settle(ctx); err != nil {
		return err
	}
	last, _ := a.Entries.Applied()
	if _, err := a.search.Await(ctx, last, askTimeout); err != nil {
		return err
	}
	if at, err := awaitProgress(ctx, a.audit, last); err != nil || at.Seq < last {
		return errors.Join(errors.New("the audit log is behind; a server will bring it up to date"), err)
	}
	return nil
}

// awaitProgress waits until the audit log holds an event, or has stopped getting nearer.
func awaitProgress(ctx context.Context, store *audit.Store, seq events.Seq) (events.Position, error) {
	before, err := store.Await(ctx, 0, 0)
	for err == nil && before.Seq < seq {
		var at events.Position
		if at, err = store.Await(ctx, seq, auditPatience); at == before {
			break
		}
		before = at
	}
	return before, err
}

// awaitBuilt returns once the read models in this node's folder have all that reads reflect now.
func (a *App) awaitBuilt(ctx context.Context) error {
	ctx, stop := a.untilFailure(ctx)
	defer stop()
	last := a.applied()
	for at := (events.Position{}); at.Seq < last; {
		var err error
		if at, err = a.search.Await(ctx, last, askTimeout); err != nil {
			return a.blame(err)
		}
	}
	if a.opts.ClickHouse == "" {
		// A fault of the audit log is its projection's to report, and delays nothing else.
		_, _ = awaitProgress(ctx, a.audit, last)
	}
	return a.Settle(ctx)
}
