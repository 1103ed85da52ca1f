package commands

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/state"
)

const (
	// maxQueued is how many requests may wait for the committer.
	maxQueued = 4096
	// requestTimeout is how long a request waits for its answer. It allows for a large job ahead of it.
	requestTimeout = time.Minute
	// refreshEvery is how often an idle committer takes in what others wrote.
	refreshEvery = time.Second
)

// Config is what a Committer needs.
type Config struct {
	Log *events.Log
	// Conn carries the hints by which several writers take turns.
	Conn  *nats.Conn
	Texts Texts
	// Snapshot is a disposable file that shortens the next start. Empty means none.
	Snapshot string
	Logger   *slog.Logger
	// Now tells the time. Nil means the system's clock.
	Now func() time.Time
	// Committed, if set, is told how long each request to Do took that succeeded.
	Committed func(time.Duration)
}

// Committer decides requests in order and appends their events, guarded by the
// log's last sequence. Any number of committers may share one log.
type Committer struct {
	cfg     Config
	queue   chan *pending
	lanes   [textLanes]chan struct{}
	stopped chan struct{}

	// The rest belongs to the goroutine in Run.
	site  *state.Site
	head  events.Position
	saved events.Seq
	turns *turns
	// backlog is the decided rest of the open job, if this committer began it.
	backlog []*events.Event
}

// pending is a request on its way through the committer.
type pending struct {
	Request
	key idempotency
	// claimed is set by the committer when it takes the request, or by the caller when it gives up.
	claimed atomic.Bool
	taken   bool
	done    chan struct{}
	Outcome
}

// Outcome is the answer to one request.
type Outcome struct {
	Result
	Err error
}

func (p *pending) answer(result Result, err error) {
	p.Outcome = Outcome{result, err}
	close(p.done)
}

// Open folds the log into a committer's state, and founds the site if the log is empty.
func Open(ctx context.Context, cfg Config) (*Committer, error) {
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	c := &Committer{cfg: cfg, queue: make(chan *pending, maxQueued), stopped: make(chan struct{}), site: state.New()}
	for i := range c.lanes {
		c.lanes[i] = make(chan struct{}, 1)
	}
	c.loadSnapshot(ctx)
	if err := c.catchUp(ctx); err != nil {
		return nil, err
	}
	var err error
	if c.turns, err = takeTurns(cfg.Conn); err != nil {
		return nil, err
	}
	// This round also finishes a job that a crash interrupted.
	first := &pending{Request: Request{Command: foundSite{}}, done: make(chan struct{})}
	if _, err := c.round(ctx, []*pending{first}); err != nil || first.Err != nil {
		c.turns.close()
		return nil, fmt.Errorf("prepare the log for writing: %w", errors.Join(err, first.Err))
	}
	return c, nil
}

// Run commits requests until ctx ends, or until the log cannot be trusted.
func (c *Committer) Run(ctx context.Context) (err error) {
	defer close(c.stopped)
	defer c.turns.close()
	refresh := time.NewTicker(refreshEvery)
	defer refresh.Stop()

	var waiting []*pending
	for err == nil && ctx.Err() == nil {
		if len(waiting) == 0 {
			select {
			case p := <-c.queue:
				waiting = append(waiting, p)
			case <-refresh.C:
				err = c.refresh(ctx)
				continue
			case <-ctx.Done():
				continue
			}
		}
		for len(waiting) < events.MaxBatch && len(c.queue) > 0 {
			waiting = append(waiting, <-c.queue)
		}
		waiting, err = c.round(ctx, waiting)
		c.snapshotIfDue()
	}
	if err == nil {
		c.saveSnapshot()
	}
	return err
}

// Do carries out a request. When it returns nil, the events are on disk.
func (c *Committer) Do(ctx context.Context, r Request) (Result, error) {
	began := time.Now()
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	result, err := c.wait(ctx, c.submit(ctx, r))
	if need, ok := errors.AsType[*textNeeded](err); ok {
		result, err = c.supplyAndRetry(ctx, r, need)
	}
	if err == nil && c.cfg.Committed != nil {
		c.cfg.Committed(time.Since(began))
	}
	return result, err
}

// DoAll carries out import requests in order, each on its own merits, in as few appends as it can.
func (c *Committer) DoAll(ctx context.Context, requests []Request) []Outcome {
	c.turns.rest(ctx)
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	all := make([]*pending, len(requests))
	for i, r := range requests {
		all[i] = c.submit(ctx, r)
	}
	outcomes := make([]Outcome, len(all))
	for i, p := range all {
		outcomes[i].Result, outcomes[i].Err = c.wait(ctx, p)
	}
	return outcomes
}

// SlowImports makes DoAll wait for half a second, in every process. A node whose
// read models fall behind says so, since it would soon have to stop serving.
func (c *Committer) SlowImports() { c.turns.tell(turn{Behind: true}) }

func (c *Committer) submit(ctx context.Context, r Request) *pending {
	p := &pending{Request: r, done: make(chan struct{})}
	var err error
	if p.key, err = idempotencyOf(r); err != nil {
		p.answer(Result{}, err)
		return p
	}
	if ctx.Err() == nil {
		select {
		case c.queue <- p:
		case <-ctx.Done():
		case <-c.stopped:
		}
	}
	return p
}

func (c *Committer) wait(ctx context.Context, p *pending) (Result, error) {
	select {
	case <-p.done:
	case <-ctx.Done():
	case <-c.stopped:
	}
	select {
	case <-p.done:
		return p.Result, p.Err
	default:
	}
	if p.claimed.CompareAndSwap(false, true) {
		return Result{}, unavailable(ctx.Err())
	}
	return Result{}, unknown(ctx.Err())
}

func unavailable(cause error) error {
	return fault.Wrap(cause, fault.Unavailable, "the event log is out of reach or busy; nothing was written")
}

func unknown(cause error) error {
	return fault.Wrap(cause, fault.Unknown, "the event log did not confirm the write; it is safe to send it again with the same idempotency key")
}
