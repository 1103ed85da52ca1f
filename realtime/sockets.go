package realtime

import (
	"context"
	"maps"
	"slices"
	"time"
)

// admit starts serving a socket, unless the hub has stopped.
func (h *Hub) admit(s *socket, serve func()) {
	h.socketsMu.Lock()
	defer h.socketsMu.Unlock()
	if h.stopped {
		s.close(closeRestarting)
		return
	}
	h.sockets[s] = true
	h.serving.Go(func() {
		defer h.forget(s)
		serve()
	})
}

func (h *Hub) forget(s *socket) {
	s.drop()
	h.board.forget(s)
	h.socketsMu.Lock()
	delete(h.sockets, s)
	h.socketsMu.Unlock()

	h.mu.Lock()
	defer h.mu.Unlock()
	for _, w := range s.watches {
		h.remove(w)
	}
}

func (h *Hub) allSockets() []*socket {
	h.socketsMu.Lock()
	defer h.socketsMu.Unlock()
	return slices.Collect(maps.Keys(h.sockets))
}

// SignOut closes the sockets of a session.
func (h *Hub) SignOut(session string) {
	for _, s := range h.allSockets() {
		if s.session.ID == session && session != "" {
			s.close(closeSignedOut)
		}
	}
}

// every does something to each socket once a heartbeat.
func (h *Hub) every(ctx context.Context, do func(*socket)) {
	ticker := time.NewTicker(h.cfg.Heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			for _, s := range h.allSockets() {
				do(s)
			}
		}
	}
}

func (h *Hub) ping(s *socket) {
	if expires := s.session.Expires; !expires.IsZero() && time.Now().After(expires) {
		s.close(closeSignedOut)
	}
	s.ping()
}

// sendHeartbeat shows a page, which cannot see pings, that its socket lives. It
// also moves the position from which a quiet watch would resume.
func (h *Hub) sendHeartbeat(s *socket) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(s.watches) == 0 {
		s.send(message{Type: "heartbeat"}.line())
	}
	for root := range s.watches {
		s.send(message{Type: "heartbeat", Watch: root, Seq: h.feed.Seq()}.line())
	}
}

func (h *Hub) stop() {
	h.socketsMu.Lock()
	h.stopped = true
	h.socketsMu.Unlock()
	for _, s := range h.allSockets() {
		s.close(closeRestarting)
	}
	h.serving.Wait()
}
