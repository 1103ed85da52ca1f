// Package watermark lets readers wait for a read model to reach a position.
package watermark

import (
	"context"
	"sync"

	"cadre/events"
)

// Mark is the last event that a model has applied. The zero value is ready, and it is safe for concurrent use.
type Mark struct {
	mu      sync.Mutex
	applied events.Seq
	moved   chan struct{}
}

// Applied gives the last event applied, and a channel that closes when there is a later one.
func (m *Mark) Applied() (events.Seq, <-chan struct{}) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.moved == nil {
		m.moved = make(chan struct{})
	}
	return m.applied, m.moved
}

// Wait returns once the event seq is applied.
func (m *Mark) Wait(ctx context.Context, seq events.Seq) error {
	for {
		applied, moved := m.Applied()
		if applied >= seq {
			return nil
		}
		select {
		case <-moved:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Advance notes a position, unless it has a later one.
func (m *Mark) Advance(to events.Seq) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if to <= m.applied {
		return
	}
	if m.moved != nil {
		close(m.moved)
	}
	m.applied, m.moved = to, nil
}
