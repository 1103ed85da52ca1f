package realtime_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/testkit"
)

type JSON = testkit.JSON

const (
	public  = "cadrec--r-cadrec--r-"
	private = "cadrec--r-----------"
	ownOnly = "cadre---------------"
)

// scene is ann's public thread, with two other users about.
type scene struct {
	*testkit.Site
	t            *testing.T
	ann, bob, cy *testkit.Client
	thread       events.EntryID
}

func start(t *testing.T) *scene {
	t.Helper()
	t.Parallel()
	s := &scene{Site: testkit.Start(t, testkit.Options{Heartbeat: time.Hour}), t: t}
	s.ann, s.bob, s.cy = s.User("ann"), s.User("bob"), s.User("cy")
	s.thread = s.ann.Post(testkit.General, "thread").ID
	return s
}

// expect drains a socket, and compares its messages in brief.
func (s *scene) expect(socket *testkit.Socket, want ...string) {
	s.t.Helper()
	var got []string
	for _, m := range socket.Drain() {
		switch m.Type {
		case "entry":
			got = append(got, fmt.Sprintf("%s %s %s", m.Kind, m.Entry.Body, m.Entry.Rights))
		case "gone":
			got = append(got, gone(m.ID))
		default:
			got = append(got, m.Type+m.Code)
		}
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		s.t.Errorf("got  %.300q\nwant %q", got, want)
	}
}

func gone(id events.EntryID) string { return fmt.Sprint("gone ", id) }

func (s *scene) resume(c *testkit.Client, after events.Seq) *testkit.Socket {
	socket := c.Dial()
	socket.Send(JSON{"op": "watch", "entry": s.thread, "after": after})
	return socket
}

// flood posts to the thread without going through HTTP.
func (s *scene) flood(count int, body string) {
	requests := make([]commands.Request, count)
	for i := range requests {
		requests[i] = commands.Request{Actor: s.ann.ID, Command: commands.Create{Parent: s.thread, Body: body}}
	}
	for _, outcome := range s.Committer.DoAll(s.t.Context(), requests) {
		testkit.Check(s.t, outcome.Err)
	}
	testkit.Check(s.t, s.Settle(s.t.Context()))
}

func closedWith(t *testing.T, socket *testkit.Socket, code int) {
	t.Helper()
	if m, err := socket.Receive(); !websocket.IsCloseError(err, code) {
		t.Errorf("got %q, %v; want close code %d", m.Raw, err, code)
	}
}

func TestEachViewerGetsWhatTheyMayRead(t *testing.T) {
	s := start(t)
	ann, cy, visitor := s.ann.Watch(s.thread), s.cy.Watch(s.thread), s.Anonymous().Watch(s.thread)
	reply := s.bob.Post(s.thread, "a").ID
	s.bob.On(reply, "PUT /body", JSON{"body": "b"}).Want(200)
	s.bob.On(reply, "POST /append", JSON{"text": "c"}).Want(200)
	s.bob.On(reply, "DELETE", nil).Want(200)
	s.bob.On(reply, "POST /restore", nil).Want(200)
	s.bob.Post(testkit.General, "elsewhere")
	for socket, rights := range map[*testkit.Socket]string{ann: "c--r-", cy: "c--r-", visitor: "---r-"} {
		s.expect(socket, "entry.commented a "+rights, "entry.edited b "+rights, "entry.appended bc "+rights, gone(reply), "entry.restored bc "+rights)
	}

	s.bob.Direct(reply, JSON{"permissions": private})
	s.expect(ann, "entry.directed bc c--r-")
	s.expect(cy, gone(reply))
	s.expect(visitor, gone(reply))
}

func TestNoKindOfEventOnPrivateEntriesReachesAnOutsider(t *testing.T) {
	s := start(t)
	before := s.Last()
	outsider := s.cy.Watch(s.thread)
	secret := s.bob.Post(s.thread, "secret", "permissions", private).ID
	s.ann.Post(secret, "secret answer")
	s.bob.On(secret, "PUT /body", JSON{"body": "x"}).Want(200)
	s.bob.On(secret, "POST /append", JSON{"text": "x"}).Want(200)
	s.bob.On(secret, "DELETE ?recursive=true", nil).Want(200)
	s.bob.On(secret, "POST /restore?recursive=true", nil).Want(200)
	club := s.bob.Group("club", s.ann, s.User("dee"))
	for _, properties := range []JSON{{"title": "x"}, {"parent": 0}, {"priority": 1}, {"parent": s.thread}, {"group": club}, {"author": s.ann.ID}} {
		s.bob.On(secret, "PATCH", properties).Want(200)
	}
	s.bob.Member("DELETE", club, s.ann).Want(204)
	s.expect(outsider)
	s.expect(s.resume(s.cy, before), "watching")

	for _, id := range []events.EntryID{secret, 9999} {
		outsider.Send(JSON{"op": "watch", "entry": id, "after": before})
		s.expect(outsider, "errornot_found")
	}
}

func TestAWatchEndsWithItsEntryOrWhenAsked(t *testing.T) {
	s := start(t)
	before := s.Last()
	bob, cy := s.bob.Watch(s.thread), s.cy.Watch(s.thread)
	cy.Send(JSON{"op": "unwatch", "entry": s.thread})
	s.expect(cy)
	s.ann.Direct(s.thread, JSON{"permissions": ownOnly})
	s.expect(s.resume(s.bob, before), gone(s.thread))
	s.ann.Direct(s.thread, JSON{"permissions": public})
	s.ann.Post(s.thread, "unseen")
	s.expect(bob, gone(s.thread))
	s.expect(cy)
}

func TestWideChangesResetOnlyThoseTheyAffect(t *testing.T) {
	s := start(t)
	club := s.ann.Group("club")
	branch := s.ann.Post(s.thread, "branch").ID
	s.ann.Post(branch, "for the branch's owner", "permissions", private)
	bob, cy := s.bob.Watch(s.thread), s.cy.Watch(s.thread)

	s.ann.Member("PUT", club, s.bob).Want(204)
	s.expect(bob, "reset")
	s.expect(cy)
	s.ann.Direct(branch, JSON{"author": s.bob.ID})
	s.expect(bob, "reset")
	s.expect(cy, "entry.directed branch c--r-")
	s.bob.Direct(branch, JSON{"parent": testkit.General})
	s.expect(bob, "reset")
	s.expect(cy, gone(branch))

	s.ann.Post(s.thread, "club news", "group", club, "permissions", "cadre--------r------")
	s.expect(bob, "entry.commented club news ---r-")
}

func TestResumeCarriesOnlyWhatIsReadableToday(t *testing.T) {
	s := start(t)
	withdrawn := s.ann.Post(s.thread, "old").ID
	after := s.Last()
	s.ann.On(withdrawn, "PUT /body", JSON{"body": "regretted"}).Want(200)
	s.ann.Direct(withdrawn, JSON{"permissions": ownOnly})
	s.ann.Direct(s.ann.Post(s.thread, "came and went").ID, JSON{"permissions": ownOnly})
	draft := s.ann.Post(s.thread, "draft", "permissions", ownOnly).ID
	s.ann.On(draft, "PUT /body", JSON{"body": "final"}).Want(200)
	s.ann.Direct(draft, JSON{"permissions": public})
	s.Restart()

	socket := s.resume(s.bob, after)
	s.expect(socket, gone(withdrawn), "entry.directed final c--r-", "watching")
	s.ann.Post(s.thread, "live")
	s.expect(socket, "entry.commented live c--r-")
}

func TestOutdatedVersionsOfALargeBodyAreNotSent(t *testing.T) {
	s := start(t)
	large := s.ann.Post(s.thread, strings.Repeat("x", 5000))
	for _, text := range []string{"a", "b", "c"} {
		s.ann.On(large.ID, "POST /append", JSON{"text": text}).Want(200)
	}
	s.expect(s.resume(s.bob, large.Version), "entry.appended "+large.Body+"abc c--r-", "watching")
}

func TestAnUnknownOrDistantPositionIsReset(t *testing.T) {
	s := start(t)
	page := s.bob.List(s.thread, "thread")
	for _, c := range []struct {
		after, epoch any
		want         []string
	}{
		{page.Seq, page.Epoch, []string{"watching"}},
		{page.Seq, "another", []string{"reset", "watching"}},
		{page.Seq, 7, []string{"reset", "watching"}},
		{page.Seq + 1, nil, []string{"reset", "watching"}},
		{-1, nil, []string{"reset", "watching"}},
	} {
		socket := s.bob.Dial()
		socket.Send(JSON{"op": "watch", "entry": s.thread, "after": c.after, "epoch": c.epoch})
		s.expect(socket, c.want...)
	}

	s.flood(1001, "x")
	s.expect(s.resume(s.bob, page.Seq), "reset", "watching")
	if missed := s.resume(s.bob, page.Seq+1).Drain(); len(missed) != 1001 || missed[1000].Type != "watching" {
		t.Errorf("1,000 changes behind gives %d messages", len(missed))
	}
}

func TestAWatchThatStartsAmongWritesMissesAndRepeatsNothing(t *testing.T) {
	s := start(t)
	const posts = 200
	after, done := s.Last(), make(chan struct{})
	go func() {
		defer close(done)
		for range posts {
			s.flood(1, "x")
		}
	}()
	var sockets []*testkit.Socket
	for i := range 20 {
		testkit.Check(t, s.Entries.Wait(t.Context(), after+events.Seq(i*posts/20)))
		sockets = append(sockets, s.resume(s.bob, after))
	}
	<-done
	for _, socket := range sockets {
		next := after + 1
		for _, m := range socket.Drain() {
			if m.Type == "entry" && m.Seq == next {
				next++
			} else if m.Type != "watching" || m.Seq != next-1 {
				t.Fatalf("got %s in place of event %d", m.Raw, next)
			}
		}
		if next != after+posts+1 {
			t.Fatalf("the messages stop before event %d", next)
		}
	}
}

func TestBadMessagesAreRefusedClearly(t *testing.T) {
	s := start(t)
	last := s.Last()
	socket := s.bob.Dial()
	frame := fmt.Sprintf("{\n{\"op\":\"dance\"}\n\n{\"op\":\"watch\",\"entry\":\"x\"}\n{\"op\":\"watch\",\"entry\":%d}\n", s.thread)
	testkit.Check(t, socket.Conn.WriteMessage(websocket.TextMessage, []byte(frame)))
	s.expect(socket, "errormalformed", "errorinvalid", "errormalformed", "watching")

	socket.Send(JSON{"op": "watch", "padding": strings.Repeat("x", 1<<20)})
	if m := socket.Next(); m.Code != "too_large" || !strings.Contains(m.Detail, "16 KiB") {
		t.Errorf("got %s", m.Raw)
	}
	closedWith(t, socket, websocket.CloseMessageTooBig)
	if s.Last() != last {
		t.Error("the log changed")
	}
}

func TestASocketHasALimitOnWatches(t *testing.T) {
	s := start(t)
	s.flood(100, "x")
	socket := s.bob.Dial()
	for id := s.thread; id <= s.thread+100; id++ {
		socket.Send(JSON{"op": "watch", "entry": id})
		if m := socket.Next(); (m.Code == "too_large") != (id == s.thread+100) {
			t.Fatalf("got %s", m.Raw)
		}
	}
}

func TestOtherOriginsAreRefused(t *testing.T) {
	s := start(t)
	s.bob.Dial("Origin", s.URL)
	for _, origin := range []string{"http://elsewhere.example", "null", s.URL + "0"} {
		_, response, err := websocket.DefaultDialer.Dial("ws"+s.URL[len("http"):]+"/api/v1/live", http.Header{"Origin": {origin}})
		if !errors.Is(err, websocket.ErrBadHandshake) || response.StatusCode != http.StatusForbidden {
			t.Fatalf("%s: %v", origin, err)
		}
		testkit.Check(t, response.Body.Close())
	}
}

func TestSigningOutAndStoppingCloseTheSocket(t *testing.T) {
	s := start(t)
	leaving, staying := s.bob.Watch(s.thread), s.bob.SignIn("bob").Watch(s.thread)
	s.bob.Do("DELETE /sessions/current", nil).Want(204)
	s.ann.Post(s.thread, "later")
	closedWith(t, leaving, websocket.ClosePolicyViolation)
	s.expect(staying, "entry.commented later c--r-")
	s.Stop()
	closedWith(t, staying, websocket.CloseServiceRestart)
}

func TestHeartbeatsMoveThePositionAndDropTheSilent(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{Heartbeat: 500 * time.Millisecond})
	ann := site.User("ann")
	socket := ann.Watch(testkit.General)
	elsewhere := ann.Post(0, "x")
	for m := socket.Next(); m.Seq != elsewhere.Version; m = socket.Next() {
		if m.Type != "heartbeat" || m.Watch != testkit.General {
			t.Fatalf("got %s", m.Raw)
		}
	}

	socket.Conn.SetPingHandler(func(string) error { return nil })
	for range 50 {
		if _, err := socket.Receive(); websocket.IsCloseError(err, websocket.CloseAbnormalClosure) {
			return
		}
	}
	t.Error("a client that answers no ping was kept")
}

func TestAReaderThatStopsIsDroppedAndHoldsUpNobody(t *testing.T) {
	s := start(t)
	stalled, reading := s.bob.Watch(s.thread), s.cy.Watch(s.thread)
	// A message has the body twice, so these are well past the queue and the kernel's buffers.
	const posts = 40
	body := strings.Repeat("x", 500<<10)
	for range posts {
		s.flood(1, body)
		if m := reading.Next(); m.Type != "entry" {
			t.Fatalf("got %s", m.Raw)
		}
	}
	for range posts {
		if _, err := stalled.Receive(); err != nil {
			_ = stalled.Conn.Close()
			s.AwaitMetric(`cadre_socket_drops_total{cause="slow"} 1`)
			return
		}
	}
	t.Error("the server queued everything for a reader that had stopped")
}
