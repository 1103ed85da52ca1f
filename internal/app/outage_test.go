package app_test

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

func TestRestartsOfAnOutsideNATSLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	nats := testkit.StartNATS(t)
	s := testkit.Start(t, testkit.Options{NATS: nats.URL})
	ann := s.User("ann")
	thread := ann.Post(0, "x", "group", ann.Group("guests", s.Anonymous()), "permissions", "cadre-----c--r------").ID
	socket := ann.Watch(thread)

	const writers, maxEach = 16, 5000
	var answers sync.Map
	var acknowledged atomic.Int64
	var stop atomic.Bool
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			for i := 0; i < maxEach && !stop.Load(); i++ {
				// Anonymous and with no key, so that only the log's own guard is at work.
				body := fmt.Sprint(w, "-", i)
				response := s.Anonymous().Do("POST /entries", JSON{"parent": thread, "body": body})
				if answers.Store(body, response); response.Status == http.StatusCreated {
					acknowledged.Add(1)
				}
			}
		})
	}
	for restarts := range 3 {
		target := acknowledged.Load() + 50
		testkit.Eventually(t, "writes are flowing", func() bool { return acknowledged.Load() >= target })
		if restarts < 2 {
			nats.Restart()
		}
	}
	stop.Store(true)
	group.Wait()

	stored := map[string]events.EntryID{}
	for _, entry := range ann.List(thread, "children").Items {
		if stored[entry.Body] != 0 {
			t.Errorf("%s is stored twice", entry.Body)
		}
		stored[entry.Body] = entry.ID
	}
	for body, answer := range answers.Range {
		response, _ := answer.(testkit.Response)
		if response.Status != http.StatusCreated {
			response.Want(http.StatusServiceUnavailable)
		} else if id := response.Entry().ID; stored[fmt.Sprint(body)] != id {
			t.Errorf("%s was acknowledged as entry %d, and is not there", body, id)
		}
	}
	if sent := len(socket.Drain()); sent != len(stored) {
		t.Errorf("a watcher was sent %d of %d", sent, len(stored))
	}
}
