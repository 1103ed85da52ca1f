// Package app connects the parts of a site, and starts and stops them in order.
package app

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/broker"
	"cadre/internal/marks"
	"cadre/internal/status"
	"cadre/internal/streams"
	"cadre/internal/uploads"
	"cadre/projections/activity"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/projections/search"
)

// Options says where a site lives.
type Options struct {
	Data string
	// NATS and ClickHouse are addresses of outside servers, or empty.
	NATS       string
	ClickHouse string
	Replicas   int
	// Credentials and Monitor are for outside NATS servers.
	Credentials broker.Credentials
	Monitor     string
	// Command names this process to anyone who finds the folder in use.
	Command string
	// Share works beside a process that holds the data folder, instead of failing.
	Share bool
	// Bare opens only the log, for a task that must work whatever state the read models are in.
	Bare   bool
	Logger *slog.Logger
}

// App is an open site.
type App struct {
	Log       *events.Log
	Committer *commands.Committer
	// Entries is nil when another process holds the data folder, and so keeps the read models.
	Entries *entries.Store

	opts     Options
	broker   *broker.Broker
	accounts *accounts.Accounts
	uploads  *uploads.Store
	marks    *marks.Store
	nodes    *streams.Bucket
	fresh    *freshness
	activity *activity.Model
	audit    *audit.Store
	search   *search.Index
	metrics  *prometheus.Registry
	commits  status.Timer
	// failed ends, with the cause, when a part cannot go on.
	failed context.Context
	fail   context.CancelCauseFunc
	// closers undo the start, last first.
	closers []func() error
}

// Open starts a site's log, committer and projections. It returns when reads reflect the whole log.
func Open(ctx context.Context, opts Options) (*App, error) {
	a := newApp(opts)
	if err := a.open(ctx); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func newApp(opts Options) *App {
	a := &App{opts: opts, metrics: prometheus.NewRegistry()}
	a.failed, a.fail = context.WithCancelCause(context.Background())
	return a
}

func (a *App) open(ctx context.Context) (err error) {
	if err := a.connect(); err != nil {
		return err
	}
	if a.Log, err = events.Open(ctx, a.broker.JetStream, a.opts.Replicas); err != nil {
		return err
	}
	if err := a.openStores(ctx); err != nil || a.opts.Bare {
		return err
	}

	config := a.committerConfig(a.Log)
	if a.broker.OwnsFolder() {
		if err := a.project(ctx); err != nil {
			return err
		}
		config.Texts, config.Snapshot = a.Entries, a.projectionPath(snapshotFile)
	}
	ctx, stop := a.untilFailure(ctx)
	defer stop()
	if a.Committer, err = commands.Open(ctx, config); err != nil {
		return a.blame(err)
	}
	a.start(a.Committer.Run)
	if err := a.Settle(ctx); err != nil || !a.broker.OwnsFolder() {
		return err
	}
	if err := a.finishErasures(ctx); err != nil {
		return err
	}
	a.start(a.keepErasing)
	a.start(a.keepRevoking)
	a.start(a.keepSweepingUploads)
	return a.answerOthers()
}

// openStores opens what NATS keeps beside the log.
func (a *App) openStores(ctx context.Context) (err error) {
	js, replicas := a.broker.JetStream, a.Log.Replicas()
	if replicas == 1 && a.broker.Clustered() {
		a.opts.Logger.Warn("the site is on only one of the cluster's servers, and would be lost with it; give --replicas 3")
	}
	if a.nodes, err = streams.OpenBucket(ctx, js, streams.BucketConfig{Name: nodesBucket, Replicas: replicas}); err != nil {
		return err
	}
	if a.uploads, err = uploads.Open(ctx, js, replicas); err != nil {
		return err
	}
	if a.marks, err = marks.Open(ctx, js, replicas); err != nil {
		return err
	}
	a.accounts, err = accounts.Open(ctx, js, replicas)
	return err
}

func (a *App) connect() (err error) {
	opts := a.opts
	if opts.Replicas > 1 && opts.NATS == "" {
		return errors.New("--replicas above 1 needs a NATS cluster; name it with --nats")
	}
	a.broker, err = broker.Open(broker.Options{
		Data: opts.Data, URL: opts.NATS, ClickHouse: opts.ClickHouse, Command: opts.Command, Share: opts.Share,
		Credentials: opts.Credentials, Monitor: opts.Monitor, Replicas: opts.Replicas,
	}, opts.Logger)
	if err != nil {
		return err
	}
	a.closers = append(a.closers, a.broker.Close)
	a.opts.ClickHouse = cmp.Or(opts.ClickHouse, a.broker.Holder.ClickHouse)
	return nil
}

func (a *App) committerConfig(log *events.Log) commands.Config {
	return commands.Config{Log: log, Conn: a.broker.JetStream.Conn(), Logger: a.opts.Logger, Committed: a.commits.Observe}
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
