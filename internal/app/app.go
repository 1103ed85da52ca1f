// Package app connects the parts of a site, and starts and stops them in order.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/broker"
	"cadre/internal/markdown"
	"cadre/projections"
	"cadre/projections/audit"
	"cadre/projections/entries"
)

// auditPause spaces ClickHouse's inserts, since each makes a part on its disk.
const auditPause = 250 * time.Millisecond

// Options says where a site lives.
type Options struct {
	Data string
	// NATS and ClickHouse are addresses of outside servers, or empty.
	NATS       string
	ClickHouse string
	Replicas   int
	// Command names this process to anyone who finds the folder in use.
	Command string
	// Share works beside a process that holds the data folder, instead of failing.
	Share  bool
	Logger *slog.Logger
}

// App is an open site.
type App struct {
	Log       *events.Log
	Committer *commands.Committer
	// Entries is nil when another process holds the data folder, and so keeps the read models.
	Entries *entries.Store

	opts    Options
	broker  *broker.Broker
	audit   *audit.ClickHouse
	metrics *prometheus.Registry
	// failed ends, with the cause, when a part cannot go on.
	failed context.Context
	fail   context.CancelCauseFunc
	// closers undo the start, last first.
	closers []func() error
}

// Open starts a site's log, committer and projections. It returns when reads reflect the whole log.
func Open(ctx context.Context, opts Options) (*App, error) {
	a := &App{opts: opts, metrics: prometheus.NewRegistry()}
	a.failed, a.fail = context.WithCancelCause(context.Background())
	if err := a.open(ctx); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func (a *App) open(ctx context.Context) (err error) {
	opts := a.opts
	if opts.Replicas > 1 && opts.NATS == "" {
		return errors.New("--replicas above 1 needs a NATS cluster; name it with --nats")
	}
	a.broker, err = broker.Open(broker.Options{Data: opts.Data, URL: opts.NATS, Command: opts.Command, Share: opts.Share}, opts.Logger)
	if err != nil {
		return err
	}
	a.closers = append(a.closers, a.broker.Close)
	if a.Log, err = events.Open(ctx, a.broker.JetStream, opts.Replicas); err != nil {
		return err
	}

	config := commands.Config{Log: a.Log, Conn: a.broker.JetStream.Conn(), Logger: opts.Logger}
	if a.broker.OwnsFolder() {
		if err := a.project(ctx); err != nil {
			return err
		}
		config.Bodies, config.Snapshot = a.Entries, a.projectionPath("decisions.snapshot")
	}
	ctx, stop := a.untilFailure(ctx)
	defer stop()
	if a.Committer, err = commands.Open(ctx, config); err != nil {
		return a.blame(err)
	}
	a.start(a.Committer.Run)
	return a.Settle(ctx)
}

// project opens the read models and starts feeding them.
func (a *App) project(ctx context.Context) (err error) {
	if err := os.MkdirAll(a.projectionPath(""), 0o700); err != nil {
		return err
	}
	if a.Entries, err = entries.Open(ctx, a.projectionPath("entries.db"), markdown.New().HTML); err != nil {
		return err
	}
	a.closers = append(a.closers, a.Entries.Close)
	// Rebuilding by itself would hide that the log has lost events, or is not this site's.
	if _, err := projections.Check(ctx, a.Log, a.Entries); errors.Is(err, projections.ErrForeign) {
		return fmt.Errorf("%w: check --nats, or if the log is the right one, delete %s to rebuild from it", err, a.projectionPath(""))
	} else if err != nil {
		return err
	}

	all := []projections.Projection{{Name: "entries", Model: a.Entries}}
	if a.opts.ClickHouse != "" {
		if a.audit, err = audit.OpenClickHouse(a.opts.ClickHouse); err != nil {
			return err
		}
		a.closers = append(a.closers, a.audit.Close)
		all = append(all, projections.Projection{Name: "audit", Model: a.audit, Pause: auditPause, Optional: true})
	}
	a.start(func(ctx context.Context) error { return projections.Run(ctx, a.Log, a.metrics, a.opts.Logger, all...) })
	return nil
}

func (a *App) projectionPath(name string) string {
	return filepath.Join(a.opts.Data, "projections", name)
}

// start runs a part until Close. If it fails, the site has failed.
func (a *App) start(run func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := run(ctx); err != nil && ctx.Err() == nil {
			a.fail(err)
		}
	}()
	a.closers = append(a.closers, func() error {
		cancel()
		<-done
		return nil
	})
}

// untilFailure gives a context that also ends when the site fails.
func (a *App) untilFailure(ctx context.Context) (context.Context, func()) {
	ctx, cancel := context.WithCancel(ctx)
	unhook := context.AfterFunc(a.failed, cancel)
	return ctx, func() {
		unhook()
		cancel()
	}
}

// blame gives the site's failure in place of an error that it caused.
func (a *App) blame(err error) error {
	if cause := context.Cause(a.failed); err != nil && cause != nil {
		return cause
	}
	return err
}

// Close stops the site.
func (a *App) Close() (err error) {
	for _, closer := range slices.Backward(a.closers) {
		err = errors.Join(err, closer())
	}
	a.closers = nil
	return err
}
