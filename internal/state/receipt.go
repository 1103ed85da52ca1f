package state

import (
	"cmp"
	"slices"
	"time"

	"cadre/events"
	"cadre/internal/access"
)

// KeyLifetime is how long an idempotency key is remembered.
const KeyLifetime = 24 * time.Hour

// Receipt is what a command did, as its first event tells it.
type Receipt struct {
	// Request is empty once the event has had text erased.
	Key, Request string
	Recorded     time.Time
	Seq          events.Seq
	Entry        events.EntryID
	User         access.UserID
	Group        access.GroupID
	LeftAlone    int
	Swept        int
}

// ReceiptOf reads the first event of a command.
func ReceiptOf(e *events.Event) *Receipt {
	r := &Receipt{
		Key: e.Key, Request: e.Text[events.Request].Value, Recorded: e.Recorded,
		Seq: e.Seq, Entry: e.Entry, User: e.User, Group: e.Group,
	}
	if e.Data.Recursive != nil {
		r.LeftAlone = e.Data.Recursive.LeftAlone
	}
	if e.Data.Sweep != nil {
		r.Swept = e.Data.Sweep.Readable
	}
	return r
}

func (r *Receipt) expired(now time.Time) bool { return now.Sub(r.Recorded) > KeyLifetime }

// Receipt finds the request that was made with this key within KeyLifetime.
func (s *Site) Receipt(key string, now time.Time) (*Receipt, bool) {
	r, ok := s.receipts[key]
	return r, ok && !r.expired(now)
}

func (s *Site) keepReceipt(e *events.Event) {
	// What has expired need not come back on a rollback.
	for len(s.Receipts) > 0 && s.Receipts[0].expired(e.Recorded) {
		if old := s.Receipts[0]; s.receipts[old.Key] == old {
			delete(s.receipts, old.Key)
		}
		s.Receipts[0], s.Receipts = nil, s.Receipts[1:]
	}
	for _, target := range e.Data.Erased {
		if i, found := slices.BinarySearchFunc(s.Receipts, target.Seq, func(r *Receipt, seq events.Seq) int { return cmp.Compare(r.Seq, seq) }); found {
			r, request := s.Receipts[i], s.Receipts[i].Request
			r.Request = ""
			s.onUndo(func() { r.Request = request })
		}
	}
	if e.Key == "" {
		return
	}
	r := ReceiptOf(e)
	s.Receipts, s.receipts[r.Key] = append(s.Receipts, r), r
	s.onUndo(func() {
		s.Receipts = s.Receipts[:len(s.Receipts)-1]
		delete(s.receipts, r.Key)
	})
}
