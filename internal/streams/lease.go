package streams

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// leaseTerm is how long a lease may go without renewal before another process takes it.
	leaseTerm  = 5 * time.Second
	renewEvery = time.Second
)

// Lease picks one of several processes to do some work. It only saves effort: a
// holder that was paused may act once more, so the work must be safe to do twice.
// No clocks are compared. Each process times, by its own, how long the key has not changed.
type Lease struct {
	Bucket *Bucket
	Key    string
	// Holder names this process to anyone who reads the key. It must not be empty.
	Holder string
}

// Hold runs work whenever this process has the lease, until ctx ends or work
// returns by itself. work's context ends when the lease is lost.
func (l Lease) Hold(ctx context.Context, work func(context.Context)) {
	for finished := false; !finished; {
		revision, taken := l.take(ctx)
		if !taken {
			return
		}
		held, lose := context.WithCancel(ctx)
		kept := make(chan struct{})
		go func() {
			defer close(kept)
			defer lose()
			l.keep(held, revision)
		}()
		work(held)
		finished = held.Err() == nil
		lose()
		<-kept
	}
}

// take waits until the lease is free or has lapsed, and fails only when ctx ends.
func (l Lease) take(ctx context.Context) (revision uint64, taken bool) {
	var seen uint64
	for since, again := time.Now(), ctx.Err() == nil; again; again = pause(ctx, renewEvery) {
		stored, err := l.Bucket.Get(ctx, l.Key)
		if errors.Is(err, jetstream.ErrKeyNotFound) {
			if revision, err = l.Bucket.Create(ctx, l.Key, []byte(l.Holder)); err == nil {
				return revision, true
			}
		}
		if err != nil {
			continue
		}
		if stored.Revision() != seen {
			seen, since = stored.Revision(), time.Now()
		}
		if holder := string(stored.Value()); holder == "" || holder == l.Holder || time.Since(since) > leaseTerm {
			if revision, err = l.write(ctx, l.Holder, seen); err == nil {
				return revision, true
			}
		}
	}
	return 0, false
}

// keep renews the lease until that fails, or frees it when ctx ends.
func (l Lease) keep(ctx context.Context, revision uint64) {
	for pause(ctx, renewEvery) {
		var err error
		if revision, err = l.write(ctx, l.Holder, revision); err != nil {
			return
		}
	}
	_, _ = l.write(ctx, "", revision) // otherwise it lapses
}

// write is not cut short by ctx, which would leave the revision unknown.
func (l Lease) write(ctx context.Context, holder string, revision uint64) (uint64, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseTerm-2*renewEvery)
	defer cancel()
	return l.Bucket.Update(ctx, l.Key, []byte(holder), revision)
}
