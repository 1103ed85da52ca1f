package realtime

import (
	"context"
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go"

	"cadre/events"
)

const (
	// typingSubject carries typing marks to every node. They are not history, and may be lost.
	typingSubject = "cadre-typing"
	// typingGap is the least time between two marks from one socket. Others are dropped.
	typingGap = time.Second
	// maxTypingQueued is how many marks may wait for the hub.
	maxTypingQueued = 256
)

type typingMark struct {
	User    events.UserID  `json:"user"`
	Parent  events.EntryID `json:"parent"`
	Private bool           `json:"private"`
}

// typing passes on that a user is writing a reply. It has no answer, which would tell whether the entry exists.
func (h *Hub) typing(s *socket, r request) {
	if s.session.User == 0 || time.Since(s.typed) < typingGap {
		return
	}
	s.typed = time.Now()
	if data, err := json.Marshal(typingMark{s.session.User, r.Entry, r.Private}); err == nil {
		_ = h.cfg.Conn.Publish(typingSubject, data)
	}
}

func (h *Hub) keepTellingOfTyping(ctx context.Context) {
	marks := make(chan []byte, maxTypingQueued)
	subscription, err := h.cfg.Conn.Subscribe(typingSubject, func(m *nats.Msg) {
		select {
		case marks <- m.Data:
		default:
		}
	})
	if err != nil {
		h.cfg.Logger.Error("nobody will be shown who is typing", "error", err)
		return
	}
	defer func() { _ = subscription.Unsubscribe() }()
	for {
		select {
		case <-ctx.Done():
			return
		case data := <-marks:
			var mark typingMark
			if json.Unmarshal(data, &mark) == nil {
				h.tellOfTyping(ctx, mark)
			}
		}
	}
}

// tellOfTyping reaches only those who could read the reply.
func (h *Hub) tellOfTyping(ctx context.Context, mark typingMark) {
	draft, err := h.cfg.Store.Draft(ctx, mark.User, mark.Parent, mark.Private)
	// Reaching its position brings the watchers' groups up to date.
	if err != nil || h.reach(ctx, draft.Seq) != nil {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, root := range draft.Under {
		var line []byte
		for w := range h.byRoot[root] {
			if !w.typists || w.viewer.User == mark.User || !draft.ShownTo(w.viewer) {
				continue
			}
			if line == nil {
				line = message{Type: "typing", Watch: root, Parent: mark.Parent, User: mark.User, Name: draft.Writer.DisplayName}.line()
			}
			w.socket.send(line)
		}
	}
}
