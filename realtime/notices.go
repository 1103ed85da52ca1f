package realtime

import (
	"context"
	"sync"
	"time"

	"cadre/events"
	"cadre/internal/fault"
)

// noticePause gathers a burst of changes into one count.
const noticePause = 50 * time.Millisecond

// Notices is the state of one user's notifications.
type Notices struct {
	Unread int
	// Digest changes when the newest that they can read do.
	Digest uint64
}

// noticeBoard knows which sockets asked for their user's count, and what each was last told.
type noticeBoard struct {
	mu     sync.Mutex
	asked  map[events.UserID]map[*socket]*Notices
	due    map[events.UserID]bool
	wakeUp chan struct{}
}

func newNoticeBoard() *noticeBoard {
	return &noticeBoard{asked: map[events.UserID]map[*socket]*Notices{}, due: map[events.UserID]bool{}, wakeUp: make(chan struct{}, 1)}
}

// Nudge has a user's notifications counted again. They are told only of a
// difference, so a nudge reveals nothing. It never blocks.
func (h *Hub) Nudge(user events.UserID) {
	b := h.board
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.asked[user]) == 0 {
		return
	}
	b.due[user] = true
	select {
	case b.wakeUp <- struct{}{}:
	default:
	}
}

func (h *Hub) askNotices(s *socket) error {
	b, user := h.board, s.session.User
	if user == 0 {
		return fault.New(fault.Forbidden, "sign in to be told of notifications")
	}
	b.mu.Lock()
	if b.asked[user] == nil {
		b.asked[user] = map[*socket]*Notices{}
	}
	b.asked[user][s] = nil
	b.mu.Unlock()
	h.Nudge(user)
	return nil
}

func (b *noticeBoard) forget(s *socket) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if delete(b.asked[s.session.User], s); len(b.asked[s.session.User]) == 0 {
		delete(b.asked, s.session.User)
	}
}

func (h *Hub) keepCounting(ctx context.Context) {
	for b := h.board; ; {
		select {
		case <-ctx.Done():
			return
		case <-b.wakeUp:
		}
		b.mu.Lock()
		due := b.due
		b.due = map[events.UserID]bool{}
		b.mu.Unlock()

		pause := noticePause
		for user := range due {
			if now, err := h.cfg.Notices(ctx, user); err == nil {
				b.tell(user, now)
			} else {
				pause = failurePause
				h.Nudge(user)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (b *noticeBoard) tell(user events.UserID, now Notices) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for s, told := range b.asked[user] {
		if told == nil || *told != now {
			b.asked[user][s] = &now
			s.send(message{Type: "notices", Unread: &now.Unread}.line())
		}
	}
}
