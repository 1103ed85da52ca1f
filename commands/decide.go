package commands

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// decide answers a request: with events to log, with the result of an earlier
// one that it repeats, or with a refusal. It changes nothing.
func decide(site *state.Site, r Request, key idempotency, now time.Time) ([]*events.Event, Result, error) {
	if !site.HasUser(r.Actor) || site.Users[r.Actor].Erased {
		return nil, Result{}, fault.New(fault.Unauthorized, "there is no user %d", r.Actor)
	}
	if site.Users[r.Actor].Suspended {
		return nil, Result{}, fault.Suspended
	}
	if r.Actor == access.Anonymous && site.Settings.Wall && !passesWall(r.Command) {
		return nil, Result{}, fault.Walled
	}
	if receipt, ok := site.Receipt(key.Key, now); ok {
		if receipt.Request != key.Request {
			return nil, Result{}, fault.New(fault.KeyReused, "this idempotency key was used for a different request")
		}
		return nil, resultOf(receipt, site.Seq, true), nil
	}
	if imported, ok := r.Command.(interface{ source() string }); ok {
		if earlier, ok := site.Imported(imported.source()); ok {
			return nil, Result{Entry: earlier.Entry, User: earlier.User, Seq: site.Seq, Repeated: true}, nil
		}
	}

	all, err := situation{site: site, actor: site.Viewer(r.Actor), keyed: r.Key != "", now: now}.decide(r)
	if err == nil {
		err = keepFunctionsApart(site, all)
	}
	if err != nil || len(all) == 0 {
		return nil, Result{Seq: site.Seq}, err
	}
	if all[0].Key = key.Key; key.Key != "" {
		all[0].SetText(events.Request, key.Request)
	}
	stamp(all, site.Seq+1, site.Seq, now)
	return all, resultOf(state.ReceiptOf(all[0]), all[len(all)-1].Seq, false), nil
}

// stamp numbers and dates the events that end a command.
func stamp(all []*events.Event, command, after events.Seq, now time.Time) {
	now = now.UTC().Truncate(time.Millisecond)
	for i, e := range all {
		e.Seq, e.Command, e.Last, e.Recorded = after+1+events.Seq(i), command, i == len(all)-1, now
		if e.At = e.At.UTC().Truncate(time.Millisecond); e.At.IsZero() {
			e.At = now
		}
	}
}

func resultOf(r *state.Receipt, seq events.Seq, repeated bool) Result {
	return Result{Entry: r.Entry, User: r.User, Group: r.Group, Version: r.Seq, Seq: seq, LeftAlone: r.LeftAlone, Swept: r.Swept, Repeated: repeated}
}

// idempotency is the digests of a request and of its key. The key's includes the user, so two users never share one.
type idempotency struct{ Key, Request string }

func idempotencyOf(r Request) (idempotency, error) {
	if r.Key == "" {
		return idempotency{}, nil
	}
	if len(r.Key) > maxKey {
		return idempotency{}, fault.New(fault.Invalid, "an idempotency key may be at most %d bytes", maxKey)
	}
	command, err := json.Marshal(r.Command)
	if err != nil {
		return idempotency{}, err
	}
	digest := func(format string, args ...any) string {
		sum := sha256.Sum256(fmt.Appendf(nil, format, args...))
		return hex.EncodeToString(sum[:16])
	}
	return idempotency{
		Key:     digest("key %d %q", r.Actor, r.Key),
		Request: digest("request %q %q %T %s", r.Key, r.Override, r.Command, command),
	}, nil
}
