//go:build unix

package main

import (
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/streams"
	"cadre/internal/testkit"
)

// site is a cluster whose site came from an embedded server.
type site struct {
	*cluster
	ann, bob *testkit.Client
	file     string
}

// chunks is a file of several chunks.
var chunks = strings.Repeat("0123456789abcdef", 150_000)

func TestASiteMovedToACluster(t *testing.T) {
	t.Parallel()
	s := &site{cluster: startCluster(t)}
	data, backup := t.TempDir(), filepath.Join(t.TempDir(), "site.cadre")
	embedded := serve(t, data)
	s.ann, s.bob = embedded.Register("ann"), embedded.Register("bob")
	s.file = publish(s.ann, chunks)
	embedded.stop()
	succeed(t, "backup", backup, "--data", data)
	succeed(t, append([]string{"restore", backup, "--data", t.TempDir()}, s.flags()...)...)
	s.startNodes(clusterSize, "--drain=1s")

	for _, test := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"KeepsItsUsersAndFiles", s.keepsItsUsersAndFiles},
		{"GivesAnOlderBucketItsReplicas", s.givesAnOlderBucketItsReplicas},
		{"ShowsEachWriteOnEveryNodeAtOnce", s.showsEachWriteAtOnce},
		{"NeverUsesARevokedRight", s.neverUsesARevokedRight},
		{"StarvesNoNode", s.starvesNoNode},
		{"ClosesASocketSignedOutDuringACut", s.closesASocketSignedOutDuringACut},
		{"StopsServingOnANodeThatIsCutOffOrPaused", s.stopsServingWhenStale},
		{"IsReadyOnANewNodeOnlyOnceThatIsBuilt", s.isReadyOnlyOnceBuilt},
		{"DrainsAndErasesOnEveryNode", s.drainsAndErases},
		{"BelievesNoLeaderThatHasLostItsFollowers", s.believesNoLoneLeader},
	} {
		if !t.Run(test.name, func(t *testing.T) {
			s.t = t
			test.run(t)
		}) {
			return
		}
	}
}

// on gives a user's client for a node, counting round.
func (s *site) on(i int, user *testkit.Client) *testkit.Client {
	return user.At(s.t, s.nodes[i%len(s.nodes)].url)
}

func (s *site) visitor(i int) *testkit.Client { return s.on(i, &testkit.Client{}) }

// publish uploads a file, links to it from a public post, and gives its path.
func publish(user *testkit.Client, content string) string {
	var file struct{ URL string }
	user.Do("POST /uploads?name=data.txt", content).Want(http.StatusCreated).Into(&file)
	user.Post(testkit.General, "[data]("+file.URL+")")
	return file.URL
}

func (s *site) keepsItsUsersAndFiles(t *testing.T) {
	for i, n := range s.nodes {
		s.visitor(i).SignIn("ann").Post(testkit.General, "with the old password")
		s.on(i, s.bob).Post(testkit.General, "with the old token")
		if _, content := fetch(n.url + s.file); content != chunks {
			t.Errorf("%s gives %d bytes of the file", n.name, len(content))
		}
	}
	all := s.streams()
	for name, info := range all {
		if info.Config.Replicas != clusterSize || info.Config.AllowDirect {
			t.Errorf("%s has %d replicas, and direct reads are %v", name, info.Config.Replicas, info.Config.AllowDirect)
		}
	}
	if len(all) == 0 {
		t.Error("the cluster lists no streams")
	}
}

func (s *site) givesAnOlderBucketItsReplicas(t *testing.T) {
	js := s.connect()
	defer js.Conn().Close()
	old, err := js.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "older"})
	testkit.Check(t, err)
	_, err = old.PutString(t.Context(), "key", "value")
	testkit.Check(t, err)
	for _, replicas := range []int{clusterSize, 1} {
		bucket, err := streams.OpenBucket(t.Context(), js, streams.BucketConfig{Name: "older", Replicas: replicas})
		testkit.Check(t, err)
		_, err = bucket.Get(t.Context(), "key")
		if config := bucket.Stream.Opened().Config; err != nil || config.Replicas != clusterSize || config.AllowDirect {
			t.Errorf("opened with %d replicas, it is %+v, and a read gives %v", replicas, config, err)
		}
	}
}

func (s *site) showsEachWriteAtOnce(t *testing.T) {
	for i := range s.nodes {
		name := fmt.Sprint("user", i)
		s.visitor(i).Do("POST /users", JSON{"name": name, "password": testkit.Password}).Want(http.StatusCreated)
		user := s.visitor(i + 1).SignIn(name)
		post := JSON{"parent": testkit.General, "body": name}
		first := s.on(i+2, user).Do("POST /entries", post, "Idempotency-Key", name).Entry()
		if again := s.on(i, user).Do("POST /entries", post, "Idempotency-Key", name).Entry(); again.ID != first.ID {
			t.Errorf("one key made entries %d and %d", first.ID, again.ID)
		}
		file := publish(s.on(i, user), name)
		if _, content := fetch(s.nodes[(i+1)%clusterSize].url + file); content != name {
			t.Errorf("a new upload reads %.100q", content)
		}

		reader, typist := s.on(i, s.ann).Dial(), s.on(i+1, user).Dial()
		reader.Send(JSON{"op": "watch", "entry": first.ID, "typing": true})
		reader.Next()
		typist.Send(JSON{"op": "typing", "entry": first.ID})
		if m := reader.Next(); m.Type != "typing" {
			t.Errorf("typing on another node gave %s", m.Raw)
		}

		s.on(i, user).Do("DELETE /sessions/current", nil).Want(http.StatusNoContent)
		s.on(i+2, user).On(first.ID, "GET", nil).Want(http.StatusUnauthorized)
		wantClosed(t, typist, "signed out")
	}
}

func (s *site) neverUsesARevokedRight(t *testing.T) {
	ann := s.on(0, s.ann)
	club := ann.Group("club")
	page := ann.Post(0, "page", "group", club, "permissions", writable).ID
	for round := range s.nodes {
		s.on(round, s.ann).Member("PUT", club, s.bob).Want(http.StatusNoContent)
		// One node sleeps through the revocation, and wakes to find a write waiting.
		sleeper := s.nodes[(round+1)%clusterSize]
		var writers sync.WaitGroup
		for i := range 2 * clusterSize {
			writers.Go(func() {
				for deadline := time.Now().Add(recoveryLimit); time.Now().Before(deadline); {
					if response, err := s.on(i, s.bob).Try(fmt.Sprintf("POST /entries/%d/append", page), JSON{"text": "+"}); err != nil || response.Status == http.StatusNotFound {
						return
					}
				}
			})
		}
		before := len(ann.Get(page).Body)
		s.await("the right is in use", func() bool { return len(ann.Get(page).Body) > before+10 })
		sleeper.signal(syscall.SIGSTOP)
		revoked := s.on(round, s.ann).Member("DELETE", club, s.bob).Want(http.StatusNoContent).Header.Get("Cadre-Seq")
		sleeper.signal(syscall.SIGCONT)
		for i := range s.nodes {
			s.on(i, s.bob).On(page, "POST /append", JSON{"text": "late"}).Want(http.StatusNotFound)
		}
		writers.Wait()
		var at events.Seq
		if _, err := fmt.Sscan(revoked, &at); err != nil || ann.Get(page).Version > at {
			t.Fatalf("the right was revoked by event %s, and used by event %d", revoked, ann.Get(page).Version)
		}
	}
}

func (s *site) starvesNoNode(t *testing.T) {
	const hogs, quota = 24, 25
	thread, done := s.on(0, s.ann).Post(testkit.General, "busy").ID, make(chan struct{})
	write := func(i int) bool {
		response, err := s.on(i, s.ann).Try("POST /entries", JSON{"parent": thread, "body": fmt.Sprint(i)})
		if err != nil || response.Status != http.StatusCreated {
			t.Errorf("a write on node %d gave %v %s", i+1, err, response.Body)
		}
		return !t.Failed()
	}
	var busy, quiet sync.WaitGroup
	for range hogs {
		busy.Go(func() {
			for write(0) {
				select {
				case <-done:
					return
				default:
				}
			}
		})
	}
	for i := 1; i < clusterSize; i++ {
		quiet.Go(func() {
			for n := 0; n < quota && write(i); n++ {
			}
		})
	}
	quiet.Wait()
	close(done)
	busy.Wait()

	// The log shows the waits in turns, which a slow machine does not stretch. A turn of the busy node holds all its writers.
	const maxWait = 10 * hogs
	var order []string
	for _, e := range s.on(1, s.ann).List(thread, "children").Items {
		order = append(order, e.Body)
	}
	for i := 1; i < clusterSize; i++ {
		rest := order
		for n := range quota {
			wait := slices.Index(rest, fmt.Sprint(i))
			if wait < 0 || wait > maxWait {
				t.Fatalf("write %d of node %d waited for %d others", n, i+1, wait)
			}
			rest = rest[wait+1:]
		}
	}
}
