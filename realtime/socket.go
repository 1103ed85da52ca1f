package realtime

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

const (
	// maxQueued is how many bytes may wait for one socket before it is dropped.
	// Sockets share the bytes of a message.
	maxQueued = 16 << 20
	// Waiting messages are put in one frame up to maxFrame bytes and maxFrameLines lines.
	maxFrame      = 64 << 10
	maxFrameLines = 500
	// writeTimeout is how long a client may take to accept one frame.
	writeTimeout = 30 * time.Second
	// closeGrace is how long a client has to read why its socket is closing.
	closeGrace = 2 * time.Second
)

// closing is a reason to end a socket.
type closing struct {
	code   int
	reason string
	// flush sends what is waiting first.
	flush bool
	// cause is what the metrics count it under.
	cause string
}

var (
	closeSignedOut  = closing{websocket.ClosePolicyViolation, "signed out", false, dropSignedOut}
	closeTooLarge   = closing{websocket.CloseMessageTooBig, "the frame is too large", true, dropFlooding}
	closeFailed     = closing{websocket.CloseInternalServerErr, "the server failed; reconnect and resume", true, dropFailed}
	closeRestarting = closing{websocket.CloseServiceRestart, "the server is stopping", true, dropStopping}
	closeStale      = closing{websocket.CloseTryAgainLater, "the server may be out of date", false, dropStale}
	closeTooSlow    = closing{websocket.CloseTryAgainLater, "too far behind; reconnect and resume", false, dropSlow}
)

// socket is one connection with its queue.
type socket struct {
	// conn reads. All writing goes through the queue, to wire.
	conn    *websocket.Conn
	wire    wire
	writers *writers
	session Session
	// watches is guarded by Hub.mu.
	watches []*watch
	// typed is when it last sent a typing mark. Only its reader uses it.
	typed time.Time

	mu     sync.Mutex
	queue  [][]byte
	queued int
	// control holds whole frames that go ahead of the queue.
	control []byte
	// writing says that it has a turn, or waits for one. It stays set once it has ended.
	writing, ended bool
	ending         *closing
	// cancel ends the job under way, if there is one.
	cancel context.CancelFunc
	// cause is why the server ended it, if it did.
	cause string
}

// send queues lines. It never blocks.
func (s *socket) send(lines ...[]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ending != nil {
		return
	}
	if s.queued > maxQueued {
		s.closeLocked(closeTooSlow)
		return
	}
	for _, line := range lines {
		s.queue, s.queued = append(s.queue, line), s.queued+len(line)
	}
	s.wake()
}

func (s *socket) ping() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ending == nil && len(s.control) == 0 {
		s.control = appendHeader(nil, websocket.PingMessage, 0)
		s.wake()
	}
}

// close tells the client why, and ends the connection within closeGrace.
func (s *socket) close(why closing) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closeLocked(why)
}

func (s *socket) closeLocked(why closing) {
	if s.ending != nil {
		return
	}
	if s.ending, s.cause = &why, why.cause; !why.flush {
		s.queue = nil
	}
	s.cancelJob()
	s.wake()
	time.AfterFunc(closeGrace, s.drop)
}

// drop ends the connection at once.
func (s *socket) drop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.queue, s.writing, s.ended = nil, true, true; s.ending == nil {
		s.ending = &closeFailed
	}
	s.cancelJob()
	_ = s.wire.Close()
}

func (s *socket) cancelJob() {
	if s.cancel != nil {
		s.cancel()
	}
}

// wake has what is waiting written. The caller holds the lock.
func (s *socket) wake() {
	if !s.writing {
		s.writing = true
		s.writers.add(s)
	}
}

// next appends the socket's next frame to parts: control frames, waiting messages, or the end.
func (s *socket) next(parts net.Buffers) net.Buffers {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case len(s.control) > 0:
		parts, s.control = append(parts, s.control), nil
	case len(s.queue) > 0:
		n, size := 1, len(s.queue[0])
		for ; n < min(len(s.queue), maxFrameLines) && size+n+len(s.queue[n]) <= maxFrame; n++ {
			size += len(s.queue[n])
		}
		parts = appendFrame(parts, websocket.TextMessage, s.queue[:n]...)
		if s.queue, s.queued = s.queue[n:], s.queued-size; len(s.queue) == 0 {
			s.queue = nil
		}
	case s.ending != nil && !s.ended:
		s.ended = true
		parts = appendFrame(parts, websocket.CloseMessage, websocket.FormatCloseMessage(s.ending.code, s.ending.reason))
	}
	return parts
}

// endTurn puts the socket at the back of the line if more is waiting.
func (s *socket) endTurn() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.writing = s.ended; len(s.control) > 0 || len(s.queue) > 0 || s.ending != nil {
		s.wake()
	}
}
