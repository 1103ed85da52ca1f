package realtime

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"
)

const (
	// staleCheck is how often an idle hub asks whether it is current.
	staleCheck = 50 * time.Millisecond
	// Sockets that are closed together are told to return over spreadEach for each of them, within bounds.
	spreadEach = 2 * time.Millisecond
	minSpread  = time.Second
	maxSpread  = 20 * time.Second
)

// admit starts serving a socket, unless the hub has stopped.
func (h *Hub) admit(s *socket, serve func()) {
	h.socketsMu.Lock()
	defer h.socketsMu.Unlock()
	if h.stopped {
		s.close(jittered(closeRestarting, 1))
		h.census.leave(s.session.Caller, dropStopping)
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
	h.census.leave(s.session.Caller, s.dropCause())
	h.board.forget(s)
	h.easel.forget(s)
	h.socketsMu.Lock()
	delete(h.sockets, s)
	h.socketsMu.Unlock()

	h.mu.Lock()
	defer h.mu.Unlock()
	for len(s.watches) > 0 {
		h.remove(s.watches[0])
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

// Dismiss closes every socket, so that each is judged afresh when it resumes, here or on another node.
func (h *Hub) Dismiss() { h.closeAll(closeStale) }

func (h *Hub) dismissWhileStale(ctx context.Context) {
	ticker := time.NewTicker(staleCheck)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if !h.cfg.Current() {
				h.Dismiss()
			}
		}
	}
}

func (h *Hub) closeAll(why closing) {
	all := h.allSockets()
	for _, s := range all {
		s.close(jittered(why, len(all)))
	}
}

// jittered tells one of a crowd when to return, so that they do not all land on the other nodes at once.
func jittered(why closing, crowd int) closing {
	spread := min(max(time.Duration(crowd)*spreadEach, minSpread), maxSpread)
	why.reason = fmt.Sprintf("%s; resume in %d ms", why.reason, rand.N(spread).Milliseconds())
	return why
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
	for _, w := range s.watches {
		s.send(message{Type: "heartbeat", Watch: w.root, Seq: h.feed.Seq()}.line())
	}
}

func (h *Hub) stop() {
	h.socketsMu.Lock()
	h.stopped = true
	h.socketsMu.Unlock()
	h.closeAll(closeRestarting)
	h.serving.Wait()
}
