package realtime

import (
	"context"

	"cadre/events"
)

// expel closes the sockets that are revoked between the hub's position and until.
// It runs before any of those events is delivered, so such a socket gets none of them.
// One that the hub does not know yet is caught by its Session.Check.
func (h *Hub) expel(ctx context.Context, until events.Seq) error {
	h.mu.Lock()
	from := h.feed.Seq()
	h.mu.Unlock()
	if from >= until {
		return nil
	}
	revoked, err := h.cfg.Store.Revocations(ctx, from, until)
	for _, r := range revoked {
		for _, s := range h.allSockets() {
			if s.session.User == r.User && s.session.Admitted < r.Seq {
				s.close(closeSignedOut)
			}
		}
	}
	return err
}
