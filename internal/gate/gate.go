// Package gate limits how many callers work on one thing at once.
package gate

import (
	"context"
	"sync"
)

// A Gate keeps a queue for each key that is in use. Its zero value is ready.
type Gate[K comparable] struct {
	mu     sync.Mutex
	queues map[K]*queue
}

type queue struct {
	inside  chan struct{}
	callers int
}

// Enter waits, in order of arrival, until fewer than width callers hold the key.
// All who use a key must give the same width.
func (g *Gate[K]) Enter(ctx context.Context, key K, width int) (leave func(), err error) {
	q := g.join(key, width)
	select {
	case q.inside <- struct{}{}:
		return func() {
			<-q.inside
			g.part(key, q)
		}, nil
	case <-ctx.Done():
		g.part(key, q)
		return nil, ctx.Err()
	}
}

func (g *Gate[K]) join(key K, width int) *queue {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.queues == nil {
		g.queues = map[K]*queue{}
	}
	if g.queues[key] == nil {
		g.queues[key] = &queue{inside: make(chan struct{}, width)}
	}
	g.queues[key].callers++
	return g.queues[key]
}

func (g *Gate[K]) part(key K, q *queue) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if q.callers--; q.callers == 0 {
		delete(g.queues, key)
	}
}
