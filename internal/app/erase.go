package app

import (
	"context"
	"errors"
	"time"

	"cadre/events"
)

// eraseEvery is how often the log is asked for erasures that failed, or whose node died.
const eraseEvery = 30 * time.Second

// finishErasures overwrites erased text on the log, and removes what else the
// log does not drive. The read models erase for themselves, as they take the event.
func (a *App) finishErasures(ctx context.Context) error {
	return a.Log.FinishErasures(ctx, func(ctx context.Context, e *events.Event) error {
		if e.Kind == events.UserErased {
			if err := errors.Join(a.accounts.Forget(ctx, e.User, e.Data.Login), a.marks.Forget(ctx, e.User)); err != nil {
				return err
			}
		}
		for _, file := range e.Data.Files {
			if err := a.uploads.Destroy(ctx, file); err != nil {
				return err
			}
		}
		return a.sweep()
	})
}

// eraseNow is finishErasures for an admin who is waiting.
func (a *App) eraseNow(ctx context.Context) error {
	err := a.finishErasures(ctx)
	a.awaitModels(ctx, lastWait)
	return err
}

func (a *App) keepErasing(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(eraseEvery):
		}
		err := a.finishErasures(ctx)
		// The node that finished an erasure swept only its own folder.
		if files := a.taskFiles(); len(absent(files...)) < len(files) {
			err = errors.Join(err, a.sweep())
		}
		if err != nil && ctx.Err() == nil {
			a.opts.Logger.Error("could not check for unfinished erasures, and will try again", "error", err)
		}
	}
}
