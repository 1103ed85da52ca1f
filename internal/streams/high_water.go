package streams

import (
	"sync"
	"time"
)

// highWater is the furthest that a stream was seen to reach. It lapses after
// MaxDeposed, so that a stream which really has lost its end is found out.
type highWater struct {
	mu   sync.Mutex
	seq  uint64
	seen time.Time
}

func (h *highWater) at(now time.Time) uint64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.lapsed(now) {
		return 0
	}
	return h.seq
}

func (h *highWater) raise(seq uint64, now time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if seq >= h.seq || h.lapsed(now) {
		h.seq, h.seen = seq, now
	}
}

func (h *highWater) lapsed(now time.Time) bool { return now.Sub(h.seen) > MaxDeposed }
