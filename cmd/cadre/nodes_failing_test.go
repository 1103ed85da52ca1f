//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"cadre/internal/testkit"
)

// promise is how long a node may serve what was made private elsewhere.
const promise = 5 * time.Second

// wantClosed reads a socket to its end, whose reason must match, and gives the close code.
func wantClosed(t *testing.T, socket *testkit.Socket, reason string) int {
	t.Helper()
	for {
		_, err := socket.Receive()
		if closed, ok := errors.AsType[*websocket.CloseError](err); ok && regexp.MustCompile(reason).MatchString(closed.Text) {
			return closed.Code
		} else if err != nil {
			t.Fatalf("the socket ended with %v, want %q", err, reason)
		}
	}
}

func (s *site) closesASocketSignedOutDuringACut(t *testing.T) {
	user, cut := s.visitor(0).SignIn("bob"), s.nodes[1]
	socket := s.on(1, user).Watch(testkit.General)
	cut.eachLink((*testkit.Proxy).Cut)
	user.Do("DELETE /sessions/current", nil).Want(http.StatusNoContent)
	cut.eachLink((*testkit.Proxy).Reset)
	cut.eachLink((*testkit.Proxy).Heal)
	// On a slow machine the cut may last so long that all sockets close.
	wantClosed(t, socket, "signed out|out of date")
	s.awaitReady()
}

func (s *site) stopsServingWhenStale(t *testing.T) {
	const secret = "soon to be private"
	ann, cut, paused := s.on(0, s.ann), s.nodes[1], s.nodes[2]
	post := ann.Post(testkit.General, secret, "title", secret).ID
	paths := []string{fmt.Sprint("/e/", post), fmt.Sprint("/api/v1/entries/", post), "/e/2/feed", s.file, "/readyz"}
	sockets := []*testkit.Socket{s.visitor(1).Watch(post), s.visitor(2).Watch(post)}

	// The paused node is cut off too, so that it cannot learn the truth on waking.
	cut.eachLink((*testkit.Proxy).Cut)
	paused.eachLink((*testkit.Proxy).Cut)
	paused.signal(syscall.SIGSTOP)
	isolated := time.Now()
	ann.Direct(post, JSON{"permissions": "cadre---------------"})
	sockets[1].Send(JSON{"op": "watch", "entry": post, "after": 0})
	if status, body := fetch(cut.url + paths[1]); status != http.StatusServiceUnavailable || !strings.Contains(body, `"unavailable"`) {
		t.Errorf("a request at the start of the cut gave %d %s", status, body)
	}
	s.sleep(time.Until(isolated.Add(promise)))
	paused.signal(syscall.SIGCONT)

	for i, n := range []*node{cut, paused} {
		if status := n.status("/readyz"); status != http.StatusServiceUnavailable || n.status("/healthz") != http.StatusOK {
			t.Errorf("after %v, %s gives %d for /readyz, or is not alive", promise, n.name, status)
		}
		if m, err := sockets[i].Receive(); !websocket.IsCloseError(err, websocket.CloseTryAgainLater) {
			t.Errorf("the socket on %s gave %s, %v", n.name, m.Raw, err)
		}
	}
	answers := make(chan error)
	for _, path := range paths {
		for _, n := range []*node{cut, paused} {
			go func() {
				if status, body := fetch(n.url + path); status != http.StatusServiceUnavailable || strings.Contains(body, secret) {
					answers <- fmt.Errorf("%s gives %d for %s: %.200s", n.name, status, path, body)
				} else {
					answers <- nil
				}
			}()
		}
	}
	for range 2 * len(paths) {
		if err := <-answers; err != nil {
			t.Error(err)
		}
	}

	cut.eachLink((*testkit.Proxy).Heal)
	paused.eachLink((*testkit.Proxy).Heal)
	s.awaitReady()
	for i := range s.nodes {
		s.visitor(i).On(post, "GET", nil).Want(http.StatusNotFound)
	}
}

func (s *site) isReadyOnlyOnceBuilt(t *testing.T) {
	// With so many different words, the search index is the last to be built.
	var words strings.Builder
	for word := range 70_000 {
		fmt.Fprintf(&words, "w%x ", word)
	}
	s.on(0, s.ann).Post(0, words.String())
	n := s.addNode("--drain=0s")
	defer func() { s.nodes = s.nodes[:clusterSize] }()
	// The cut holds the start up for long enough to look at it.
	n.eachLink((*testkit.Proxy).Cut)
	n.start()
	s.await("the new node is alive", func() bool { return n.status("/healthz") == http.StatusOK })
	for _, path := range []string{"/readyz", "/", "/api/v1/entries/1"} {
		if status := n.status(path); status != http.StatusServiceUnavailable {
			t.Errorf("while it starts, %s gives %d", path, status)
		}
	}
	n.eachLink((*testkit.Proxy).Heal)
	s.awaitReady()
	n.kill()

	var built struct {
		Seq    int
		Models map[string]int
	}
	decode(t, succeed(t, append([]string{"verify", "--json", "--data", n.data}, s.flags()...)...), &built)
	for _, model := range []string{"entries", "activity", "search", "audit"} {
		if built.Models[model] != built.Seq {
			t.Errorf("it was ready with %s at event %d of %d", model, built.Models[model], built.Seq)
		}
	}
}

func (s *site) drainsAndErases(t *testing.T) {
	const secret = "zugzwangquetzal"
	post := s.on(0, s.ann).Post(testkit.General, secret).ID
	s.on(1, s.visitor(1).SignIn("admin")).On(post, "POST /erase", JSON{"reason": "asked to"}).Want(http.StatusOK)
	for i := range s.nodes {
		if body := s.on(i, s.ann).On(post, "GET /history", nil).Want(http.StatusOK).Body; strings.Contains(body, secret) {
			t.Errorf("node %d still shows %s", i+1, body)
		}
	}
	s.verify()

	n, socket := s.nodes[0], s.visitor(0).Watch(testkit.General)
	slow, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(n.url, "http://"))
	testkit.Check(t, err)
	defer func() { _ = slow.Close() }()
	const body = `{"parent":2,"body":"under way"}`
	_, err = fmt.Fprintf(slow, "POST /api/v1/entries HTTP/1.1\r\nHost: site\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", s.ann.Token, len(body))
	testkit.Check(t, err)

	for _, n := range s.nodes {
		n.signal(syscall.SIGTERM)
	}
	s.await("it says that it is stopping", func() bool {
		status, why := fetch(n.url + "/readyz")
		if status == 0 {
			t.Fatal("it stopped listening before it said that it was not ready")
		}
		return status == http.StatusServiceUnavailable && strings.Contains(why, "stopping")
	})
	s.await("it stops listening", func() bool { return n.status("/healthz") == 0 })
	_, err = fmt.Fprint(slow, body)
	testkit.Check(t, err)
	if line, err := bufio.NewReader(slow).ReadString('\n'); !strings.Contains(line, " 201 ") {
		t.Errorf("the request under way got %q, %v", line, err)
	}
	if code := wantClosed(t, socket, `resume in \d+ ms$`); code != websocket.CloseServiceRestart {
		t.Errorf("the socket closed with %d", code)
	}
	for _, n := range s.nodes {
		if n.awaitCleanExit(); strings.Contains(testkit.Contents(t, n.data), secret) || strings.Contains(n.output(), natsToken) {
			t.Errorf("the files of %s hold the erased text, or its output holds the token", n.name)
		}
	}
}

// To a leader, followers that are silent may as well be electing another behind a broken link.
func (s *site) believesNoLoneLeader(t *testing.T) {
	const believedFor = 3500 * time.Millisecond
	leader := s.leader()
	s.nodes = nil
	s.startNodes(1, "--nats", leader.address)
	for _, follower := range s.servers {
		if follower != leader {
			follower.signal(syscall.SIGSTOP)
		}
	}
	s.sleep(believedFor + promise + time.Second/2)
	if status := s.nodes[0].status("/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("/readyz gives %d", status)
	}
}

func TestAnEmbeddedSiteThatWasPausedGoesOnAsItWas(t *testing.T) {
	t.Parallel()
	s := serve(t, t.TempDir())
	admin, socket := s.SignIn("admin"), s.Watch(testkit.General)
	testkit.Check(t, s.cmd.Process.Signal(syscall.SIGSTOP))
	time.Sleep(promise + time.Second/2)
	testkit.Check(t, s.cmd.Process.Signal(syscall.SIGCONT))
	if status, _ := fetch(s.url + "/readyz"); status != http.StatusOK {
		t.Errorf("/readyz gives %d", status)
	}
	admin.Post(testkit.General, "still here")
	if m := socket.Next(); m.Type != "entry" {
		t.Errorf("the socket gives %s", m.Raw)
	}
}
