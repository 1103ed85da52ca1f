package realtime

import (
	"context"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"cadre/events"
)

const (
	// maxQueued is how many bytes may wait for one socket before it is dropped.
	// Sockets share the bytes of a message.
	maxQueued = 16 << 20
	// maxFrame is the size up to which waiting messages are put in one frame.
	maxFrame = 32 << 10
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

// socket is one connection with its queue. It has a writing goroutine only while something waits.
type socket struct {
	conn    *websocket.Conn
	session Session
	cancel  context.CancelFunc
	// watches is guarded by Hub.mu.
	watches map[events.EntryID]*watch
	// typed is when it last sent a typing mark. Only its reader uses it.
	typed time.Time

	mu      sync.Mutex
	queue   [][]byte
	queued  int
	pingDue bool
	writing bool
	ending  *closing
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
	if s.ending == nil {
		s.pingDue = true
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
	s.cancel()
	s.wake()
	time.AfterFunc(closeGrace, s.drop)
}

// drop ends the connection at once.
func (s *socket) drop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.queue = nil; s.ending == nil {
		s.ending = &closeFailed
	}
	s.cancel()
	_ = s.conn.Close()
}

func (s *socket) wake() {
	if !s.writing {
		s.writing = true
		go s.write()
	}
}

// write is the connection's one writer.
func (s *socket) write() {
	for {
		lines, ping, ending := s.next()
		deadline := time.Now().Add(writeTimeout)
		var err error
		switch {
		case ping:
			err = s.conn.WriteControl(websocket.PingMessage, nil, deadline)
		case len(lines) > 0:
			err = s.writeFrame(lines, deadline)
		case ending != nil:
			_ = s.conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(ending.code, ending.reason), deadline)
			return
		default:
			return
		}
		if err != nil {
			s.blame(err, dropSlow)
			s.drop()
			return
		}
	}
}

// next takes the writer's next job: a ping, a frame's lines, or the end. With none, the writer must return.
func (s *socket) next() (lines [][]byte, ping bool, ending *closing) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pingDue {
		s.pingDue = false
		return nil, true, nil
	}
	if len(s.queue) == 0 {
		s.queue, s.writing = nil, s.ending != nil
		return nil, false, s.ending
	}
	n, size := 1, len(s.queue[0])
	for ; n < len(s.queue) && size+n+len(s.queue[n]) <= maxFrame; n++ {
		size += len(s.queue[n])
	}
	lines, s.queue, s.queued = s.queue[:n], s.queue[n:], s.queued-size
	return lines, false, nil
}

var lineEnd = []byte("\n")

func (s *socket) writeFrame(lines [][]byte, deadline time.Time) error {
	if err := s.conn.SetWriteDeadline(deadline); err != nil {
		return err
	}
	frame, err := s.conn.NextWriter(websocket.TextMessage)
	if err != nil {
		return err
	}
	// A failed write is reported again by Close.
	for i, line := range lines {
		if i > 0 {
			_, _ = frame.Write(lineEnd)
		}
		_, _ = frame.Write(line)
	}
	return frame.Close()
}
