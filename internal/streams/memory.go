package streams

import (
	"context"
	"errors"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/lru"
)

// maxRemembered is how many bytes of values a bucket keeps in memory.
const maxRemembered = 4 << 20

// memory holds what Get last found. Its zero value remembers nothing.
type memory struct {
	mu sync.Mutex
	// values holds nil for a key that is missing.
	values *lru.Cache[string, jetstream.KeyValueEntry]
	// writes tells a read that what it found may be out of date already.
	writes uint64
}

// Remember makes Get answer from memory where it can. It is for a bucket that no other
// node writes to, and that is being followed, so that a write which lands late is noticed.
func (b *Bucket) Remember() {
	b.memory.mu.Lock()
	defer b.memory.mu.Unlock()
	b.memory.values = lru.New[string, jetstream.KeyValueEntry](maxRemembered)
}

// Get reads a key, or gives jetstream.ErrKeyNotFound.
func (b *Bucket) Get(ctx context.Context, key string) (found jetstream.KeyValueEntry, err error) {
	found, known, writes := b.memory.recall(key)
	if !known {
		found, err = ask(ctx, b.Stream.js, func(ctx context.Context) (jetstream.KeyValueEntry, error) { return b.KeyValue.Get(ctx, key) })
		if err != nil && !errors.Is(err, jetstream.ErrKeyNotFound) {
			return nil, err
		}
		b.memory.keep(key, found, writes)
	}
	if found == nil {
		return nil, jetstream.ErrKeyNotFound
	}
	return found, nil
}

func (m *memory) recall(key string) (found jetstream.KeyValueEntry, known bool, writes uint64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.values != nil {
		found, known = m.values.Get(key)
	}
	return found, known, m.writes
}

func (m *memory) keep(key string, found jetstream.KeyValueEntry, writes uint64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if size := len(key); m.values != nil && m.writes == writes {
		if found != nil {
			size += len(found.Value()) + lru.Overhead
		}
		m.values.Put(key, found, size)
	}
}

// forget must follow every write to a key, whatever its outcome.
func (m *memory) forget(key string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.writes++; m.values != nil {
		m.values.Remove(key)
	}
}
