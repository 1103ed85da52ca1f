package app

import (
	"context"
	"time"

	"cadre/events"
)

// revokeEvery is how often revocations are cleaned up after, in case the node that logged one died.
const revokeEvery = 30 * time.Second

// keepRevoking removes the sessions and password hashes that the log has ended. They
// open nothing meanwhile. It starts from the first event, since nothing records how far a past run came.
func (a *App) keepRevoking(ctx context.Context) error {
	var done events.Seq
	for {
		applied, _ := a.Entries.Applied()
		if err := a.revoke(ctx, done, applied); err == nil {
			done = applied
		} else if ctx.Err() == nil {
			a.opts.Logger.Error("could not remove ended sign-ins, and will try again", "error", err)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(revokeEvery):
		}
	}
}

func (a *App) revoke(ctx context.Context, after, until events.Seq) error {
	all, err := a.Entries.Revocations(ctx, after, until)
	for _, r := range all {
		if err := a.accounts.Revoke(ctx, r.User, r.Login, r.Ends); err != nil {
			return err
		}
	}
	return err
}
