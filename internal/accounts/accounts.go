// Package accounts keeps what signs people in: password hashes and hashed
// session tokens. They are not history, so they live in JetStream key-value
// buckets that all nodes share, and not on the log.
package accounts

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"cadre/internal/fault"
	"cadre/internal/streams"
)

const (
	passwordBucket = "cadre-passwords"
	sessionBucket  = "cadre-sessions"
	// markerLifetime is how long the bucket remembers that a session ended.
	markerLifetime = time.Minute
)

// Accounts is the two buckets. It is safe for concurrent use.
type Accounts struct {
	passwords *streams.Bucket
	sessions  *streams.Bucket
	hashing   *semaphore.Weighted
	hashQueue atomic.Int64
}

// Open opens the buckets, and creates them with that many replicas if they are missing.
func Open(ctx context.Context, js jetstream.JetStream, replicas int) (a *Accounts, err error) {
	a = &Accounts{hashing: semaphore.NewWeighted(maxHashing)}
	if a.passwords, err = streams.OpenBucket(ctx, js, streams.BucketConfig{Name: passwordBucket, Replicas: replicas}); err != nil {
		return nil, err
	}
	a.sessions, err = streams.OpenBucket(ctx, js, streams.BucketConfig{Name: sessionBucket, Replicas: replicas, Markers: markerLifetime})
	return a, err
}

// Remember keeps sessions in memory, on a site with no other node. WatchSignOuts must run.
func (a *Accounts) Remember() { a.sessions.Remember() }

func unreachable(err error) error {
	return fault.Wrap(err, fault.Unavailable, "the store of sign-ins is out of reach")
}
