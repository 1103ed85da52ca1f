package realtime

import (
	"net"
	"slices"
	"sync"
	"time"
)

// A pause for gathering lasts gatherEach for each socket that waits, up to maxGather.
const (
	gatherEach = 50 * time.Microsecond
	maxGather  = 100 * time.Millisecond
)

// writers give sockets their turns, one frame each, in the order in which they asked.
// A turn never waits for a client.
type writers struct {
	// most is how many may run at once.
	most int

	mu      sync.Mutex
	waiting []*socket
	running int
	// After a pause, which lasts until resume, owed turns are given before there can be another.
	resume time.Time
	owed   int
}

func (w *writers) add(s *socket) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.waiting = append(w.waiting, s); w.running < min(len(w.waiting), w.most) {
		w.running++
		go w.run()
	}
}

// gather is called before each change. If the last is still being written, the writers
// pause, so that commits get the processors and each frame then holds more messages.
func (w *writers) gather() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.owed == 0 {
		w.owed = len(w.waiting)
		w.resume = time.Now().Add(min(time.Duration(w.owed)*gatherEach, maxGather))
	}
}

func (w *writers) run() {
	var scratch net.Buffers
	for s, pause := w.take(); s != nil; s, pause = w.take() {
		time.Sleep(pause)
		scratch = s.next(scratch[:0])
		s.write(scratch)
	}
}

// take gives nil to a writer that is to stop.
func (w *writers) take() (s *socket, pause time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.waiting) == 0 {
		w.waiting, w.running = nil, w.running-1
		return nil, 0
	}
	if s, w.waiting = w.waiting[0], w.waiting[1:]; w.owed > 0 {
		w.owed, pause = w.owed-1, time.Until(w.resume)
	}
	return s, pause
}

// write ends the socket's turn. What the connection does not take at once is left to a goroutine of its own.
func (s *socket) write(frame net.Buffers) {
	rest := s.wire.offer(frame)
	if len(rest) == 0 {
		s.endTurn()
		return
	}
	rest = slices.Clone(rest)
	go func() {
		_ = s.wire.SetWriteDeadline(time.Now().Add(writeTimeout)) // if the connection is closed, the write says so
		if _, err := rest.WriteTo(s.wire.Conn); err != nil {
			s.blame(err, dropSlow)
			s.drop()
			return
		}
		_ = s.wire.SetWriteDeadline(time.Time{})
		s.endTurn()
	}()
}
