// Package accounts keeps what signs people in: password hashes and hashed
// session tokens. They are not history, so they live in JetStream key-value
// buckets that all nodes share, and not on the log.
package accounts

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"cadre/internal/fault"
)

const (
	passwordBucket = "cadre-passwords"
	sessionBucket  = "cadre-sessions"
	// markerLifetime is how long the bucket remembers that a session expired.
	markerLifetime = time.Minute
)

// Accounts is the two buckets. It is safe for concurrent use.
type Accounts struct {
	passwords jetstream.KeyValue
	sessions  jetstream.KeyValue
	hashing   *semaphore.Weighted
}

// Open opens the buckets, and creates them with that many replicas if they are missing.
func Open(ctx context.Context, js jetstream.JetStream, replicas int) (a *Accounts, err error) {
	a = &Accounts{hashing: semaphore.NewWeighted(maxHashing)}
	if a.passwords, err = bucket(ctx, js, jetstream.KeyValueConfig{Bucket: passwordBucket, Replicas: replicas}); err != nil {
		return nil, err
	}
	a.sessions, err = bucket(ctx, js, jetstream.KeyValueConfig{Bucket: sessionBucket, Replicas: replicas, LimitMarkerTTL: markerLifetime})
	return a, err
}

func bucket(ctx context.Context, js jetstream.JetStream, config jetstream.KeyValueConfig) (jetstream.KeyValue, error) {
	kv, err := js.KeyValue(ctx, config.Bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		kv, err = js.CreateKeyValue(ctx, config)
	}
	if err != nil {
		return nil, fmt.Errorf("open the bucket %s: %w", config.Bucket, err)
	}
	return kv, nil
}

func unreachable(err error) error {
	return fault.Wrap(err, fault.Unavailable, "the store of sign-ins is out of reach")
}
