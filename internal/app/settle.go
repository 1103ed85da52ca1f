package app

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"cadre/events"
	"cadre/internal/fault"
)

const (
	// settleSubject asks the processes that keep read models to answer once they reflect the log.
	settleSubject = "cadre-settle"
	settleTimeout = time.Minute
	// auditPatience is how long the audit log may make no progress before a command stops waiting for it.
	auditPatience = 10 * time.Second
	auditPoll     = 100 * time.Millisecond
	readyTimeout  = 2 * time.Second
)

// Settle returns once this process's reads reflect all that is on the log now.
func (a *App) Settle(ctx context.Context) error {
	if a.Entries == nil {
		return nil
	}
	ctx, stop := a.untilFailure(ctx)
	defer stop()
	last, err := a.Log.Last(ctx)
	if err == nil {
		err = a.Entries.Wait(ctx, last)
	}
	return a.blame(err)
}

// Publish returns once what a command wrote can be read: from the server that
// holds the data folder, or else from this process's own models, the audit log too.
func (a *App) Publish(ctx context.Context) error {
	if a.Entries == nil {
		ctx, cancel := context.WithTimeout(ctx, settleTimeout)
		defer cancel()
		if _, err := a.broker.JetStream.Conn().RequestWithContext(ctx, settleSubject, nil); err != nil && !errors.Is(err, nats.ErrNoResponders) {
			return fmt.Errorf("wait for the running server to catch up: %w", err)
		}
		return nil
	}
	if err := a.Settle(ctx); err != nil || a.audit == nil {
		return err
	}
	last, _ := a.Entries.Applied()
	return a.awaitAudit(ctx, last)
}

func (a *App) awaitAudit(ctx context.Context, last events.Seq) error {
	var best events.Seq
	for progressed := time.Now(); ctx.Err() == nil; time.Sleep(auditPoll) {
		reached, err := a.audit.Reached(ctx)
		switch {
		case reached >= last:
			return nil
		case reached > best:
			best, progressed = reached, time.Now()
		case time.Since(progressed) > auditPatience:
			return errors.Join(errors.New("the audit log is behind; a server will bring it up to date"), err)
		}
	}
	return ctx.Err()
}

// answerSettles lets a command in another process wait for this one's reads.
func (a *App) answerSettles(ctx context.Context) error {
	sub, err := a.broker.JetStream.Conn().Subscribe(settleSubject, func(request *nats.Msg) {
		if a.Settle(ctx) == nil {
			_ = request.Respond(nil)
		}
	})
	if err != nil {
		return err
	}
	<-ctx.Done()
	return sub.Unsubscribe()
}

// ready says why the site should get no traffic, or gives nil.
func (a *App) ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	if err := a.Settle(ctx); err != nil {
		return fault.Wrap(err, fault.Unavailable, "the event log is out of reach, or this server is behind it")
	}
	return nil
}
