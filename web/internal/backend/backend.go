// Package backend is what the API and the pages share: who is calling, and
// reading, writing and signing in on their behalf.
package backend

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/internal/marks"
	"cadre/internal/status"
	"cadre/internal/throttle"
	"cadre/internal/uploads"
	"cadre/projections/activity"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/projections/search"
	"cadre/realtime"
)

// catchUpTimeout is how long a request waits for the read model to reach a position.
const catchUpTimeout = 10 * time.Second

// Backend is the application behind the routes.
type Backend struct {
	Committer *commands.Committer
	Entries   *entries.Store
	Accounts  *accounts.Accounts
	Hub       *realtime.Hub
	Audit     *audit.Console
	Search    *search.Index
	Uploads   *uploads.Store
	Activity  *activity.Model
	Marks     *marks.Store
	Logger    *slog.Logger
	// FinishErasures overwrites the text that logged erasures name.
	FinishErasures func(context.Context) error
	// CatchUp returns once reads reflect every write acknowledged so far, on any node.
	CatchUp func(context.Context) error
	// URL is the site's public address.
	URL *url.URL
	// SetupToken opens the set-up page while the site has no admin.
	SetupToken string
	// Limits is nil when rate limits are off.
	Limits *throttle.Limits
	// Status gives this node's figures.
	Status func() status.Report

	activator commands.Activator
}

// Do carries out a command for the caller, and returns once their next read will show it.
// key is the idempotency key, or empty.
func (b *Backend) Do(ctx context.Context, key string, command commands.Command) (commands.Result, error) {
	call := CallOf(ctx)
	return b.do(ctx, commands.Request{Actor: call.Session.User, Key: key, Override: call.reason, Command: command})
}

func (b *Backend) do(ctx context.Context, request commands.Request) (commands.Result, error) {
	call := CallOf(ctx)
	if call.walled {
		return commands.Result{}, fault.Walled
	}
	if err := b.Spend(ctx, throttle.Write); err != nil {
		return commands.Result{}, err
	}
	result, err := b.Committer.Do(ctx, request)
	if err != nil {
		return result, err
	}
	// What was unlocked was logged as a reading of how things stood before.
	call.Seq, call.wrote, call.unlocked = result.Seq, true, false
	if err := b.Await(ctx, result.Seq); err != nil {
		return result, fault.Wrap(err, fault.Unknown, "the write is stored, but this server cannot show it yet; do not send it again without the same idempotency key")
	}
	return result, nil
}

// Await waits until reads reflect a position.
func (b *Backend) Await(ctx context.Context, seq events.Seq) error {
	ctx, cancel := context.WithTimeout(ctx, catchUpTimeout)
	defer cancel()
	if b.Entries.Wait(ctx, seq) != nil {
		return fault.New(fault.Unavailable, "this server did not reach position %d within %v", seq, catchUpTimeout)
	}
	return nil
}

// Read gives fn the site as the caller may see it. fn must not call Do or Read.
func (b *Backend) Read(ctx context.Context, fn func(*entries.View) error) error {
	call := CallOf(ctx)
	if call.walled {
		return fault.Walled
	}
	return b.Entries.ReadAs(ctx, call.Reader(), func(v *entries.View) error {
		if !call.wrote {
			call.Seq = v.Seq
		}
		return fn(v)
	})
}

// Query is Read for a function that gives a value.
func Query[T any](ctx context.Context, b *Backend, fn func(*entries.View) (T, error)) (found T, err error) {
	err = b.Read(ctx, func(v *entries.View) error {
		found, err = fn(v)
		return err
	})
	return found, err
}

var statuses = map[fault.Code]int{
	fault.Malformed:    http.StatusBadRequest,
	fault.Invalid:      http.StatusUnprocessableEntity,
	fault.Cycle:        http.StatusUnprocessableEntity,
	fault.KeyReused:    http.StatusUnprocessableEntity,
	fault.Unauthorized: http.StatusUnauthorized,
	fault.Forbidden:    http.StatusForbidden,
	fault.NotFound:     http.StatusNotFound,
	fault.WrongMethod:  http.StatusMethodNotAllowed,
	fault.Conflict:     http.StatusConflict,
	fault.NameTaken:    http.StatusConflict,
	fault.TooLarge:     http.StatusRequestEntityTooLarge,
	fault.RateLimited:  http.StatusTooManyRequests,
	fault.Unavailable:  http.StatusServiceUnavailable,
	fault.Unknown:      http.StatusServiceUnavailable,
	fault.Internal:     http.StatusInternalServerError,
}

// Explain gives an error's HTTP status and what is safe to say about it. It logs those that
// are the server's fault, but for a stale node's, which says so once, and a full one's, which would fill the log.
func (b *Backend) Explain(ctx context.Context, err error) (int, *fault.Error) {
	refusal := fault.From(err)
	status := statuses[refusal.Code]
	askToWait(ctx, refusal.RetryAfter)
	if status >= http.StatusInternalServerError && refusal.RetryAfter == 0 && ctx.Err() != context.Canceled && !errors.Is(err, fault.Stale) {
		b.Logger.Error("a request failed", "error", err)
	}
	return status, refusal
}
