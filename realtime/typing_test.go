package realtime_test

import (
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

func TestTypingReachesOnlyThoseWhoCouldReadTheReply(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, bob, cy := site.User("ann"), site.User("bob"), site.User("cy")
	thread := ann.Post(testkit.General, "thread").ID
	secret := ann.Post(thread, "for the club", "group", ann.Group("club", bob), "permissions", "cadre-----c--r------").ID
	locked := ann.Post(thread, "locked", "permissions", "--dre---r----r----r-").ID
	watch := func(c *testkit.Client) *testkit.Socket {
		s := c.Dial()
		s.Send(JSON{"op": "watch", "entry": testkit.General, "typing": true})
		s.Next()
		return s
	}
	author, stranger, visitor, unasked := watch(ann), watch(cy), watch(site.Anonymous()), cy.Watch(thread)
	// Each mark has a socket of its own, since one socket may send only one a second.
	types := func(c *testkit.Client, parent events.EntryID, private bool) {
		s := c.Dial()
		s.Send(JSON{"op": "typing", "entry": parent, "private": private})
		s.Send(JSON{"op": "typing", "entry": thread})
		s.Drain()
	}

	types(bob, thread, true)
	types(bob, secret, false)
	types(cy, secret, false)
	types(bob, locked, false)
	types(site.Anonymous(), thread, false)
	types(site.Admin(), thread, false)
	for s, want := range map[*testkit.Socket][]string{author: {"bob", "bob", "admin"}, stranger: {"admin"}, visitor: {"admin"}} {
		for _, name := range want {
			if m := s.Next(); m.Type != "typing" || m.Name != name {
				t.Errorf("got %s, want that %s is typing", m.Raw, name)
			}
		}
	}
	if got := unasked.Drain(); len(got) > 0 {
		t.Errorf("a watch that did not ask got %s", got[0].Raw)
	}
}

func TestTheCountOfNotificationsIsLive(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("ann"), site.Admin()
	s := ann.Dial()
	told := func(want int) {
		t.Helper()
		if m := s.Next(); m.Type != "notices" || m.Unread != want {
			t.Fatalf("got %s, want a count of %d", m.Raw, want)
		}
	}
	s.Send(JSON{"op": "notices"})
	told(0)
	admin.Post(testkit.General, "@ann", "permissions", ownOnly)
	message := admin.Post(ann.Inbox, "hello").ID
	told(1)
	admin.On(message, "DELETE", nil)
	told(0)
	admin.Post(testkit.General, "@ann")
	told(1)
	ann.Do("POST /notifications/read", JSON{"seq": site.Last()})
	told(0)

	visitor := site.Anonymous().Dial()
	if visitor.Send(JSON{"op": "notices"}); visitor.Next().Code != "forbidden" {
		t.Error("the anonymous visitor was not refused")
	}
}
