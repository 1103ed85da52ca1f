package streams

import (
	"bytes"
	"context"

	"github.com/nats-io/nats.go/jetstream"
)

// A write that a dying leader took is never answered, so each of these has a limit of its own.

// Create stores a key that must be new. It waits out an election.
func (b *Bucket) Create(ctx context.Context, key string, value []byte, options ...jetstream.KVCreateOpt) (uint64, error) {
	defer b.memory.forget(key)
	doubt := false
	return ask(ctx, b.Stream.js, func(ctx context.Context) (uint64, error) {
		revision, err := b.KeyValue.Create(ctx, key, value, options...)
		if doubt = doubt || Passing(err); !doubt || !Conflict(err) {
			return revision, err
		}
		// What is in the way may be an earlier attempt, stored or about to be.
		stored, readErr := b.KeyValue.Get(ctx, key)
		if readErr != nil {
			return 0, errNoLeader
		} else if !bytes.Equal(stored.Value(), value) {
			return 0, err
		}
		return stored.Revision(), nil
	})
}

// Update stores a key if it is still at a revision. It is tried once.
func (b *Bucket) Update(ctx context.Context, key string, value []byte, revision uint64) (uint64, error) {
	defer b.memory.forget(key)
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return b.KeyValue.Update(ctx, key, value, revision)
}

// PutString stores a key. It waits out an election.
func (b *Bucket) PutString(ctx context.Context, key, value string) (uint64, error) {
	defer b.memory.forget(key)
	return ask(ctx, b.Stream.js, func(ctx context.Context) (uint64, error) { return b.KeyValue.PutString(ctx, key, value) })
}

// Purge removes a key with its earlier values. It waits out an election.
func (b *Bucket) Purge(ctx context.Context, key string, options ...jetstream.KVDeleteOpt) error {
	defer b.memory.forget(key)
	_, err := ask(ctx, b.Stream.js, func(ctx context.Context) (none struct{}, _ error) {
		return none, b.KeyValue.Purge(ctx, key, options...)
	})
	return err
}
