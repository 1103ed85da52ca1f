package app

import (
	"context"
	"time"
)

const (
	// looseLifetime is how long an upload that no entry links to is kept. It outlasts a draft.
	looseLifetime = 60 * 24 * time.Hour
	sweepEvery    = time.Hour
)

// SweepUploads destroys the files that were uploaded before a time and never attached to an entry.
func (a *App) SweepUploads(ctx context.Context, before time.Time) error {
	old, err := a.uploads.Before(ctx, before)
	if err == nil {
		err = a.Settle(ctx)
	}
	if err != nil {
		return err
	}
	for _, file := range old {
		attached, err := a.Entries.Attached(ctx, file)
		if err == nil && !attached {
			err = a.uploads.Destroy(ctx, file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *App) keepSweepingUploads(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(sweepEvery):
		}
		if err := a.SweepUploads(ctx, time.Now().Add(-looseLifetime)); err != nil && ctx.Err() == nil {
			a.opts.Logger.Error("could not remove unused uploads, and will try again", "error", err)
		}
	}
}
