package accounts

import (
	"context"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"cadre/internal/fault"
)

func TestTheQueueForHashingIsBounded(t *testing.T) {
	a := &Accounts{hashing: semaphore.NewWeighted(0)} // as if every place were taken
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	answers := make(chan error)
	for range maxHashQueue + 1 {
		go func() {
			_, err := a.StorePassword(ctx, "a long password")
			answers <- err
		}()
	}
	if first := fault.From(<-answers); first.Code != fault.Unavailable || first.RetryAfter != hashPause {
		t.Errorf("the one too many got %v", first)
	}
	cancel()
	for range maxHashQueue {
		if err := <-answers; fault.From(err).RetryAfter != 0 {
			t.Errorf("one that had room got %v", err)
		}
	}
	if waiting := a.hashQueue.Load(); waiting != 0 {
		t.Errorf("%d places stay taken", waiting)
	}
}
