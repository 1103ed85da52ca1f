package main

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

type JSON = testkit.JSON

// ledger is what writers were told.
type ledger struct {
	mu           sync.Mutex
	acknowledged map[string]events.EntryID
	unanswered   []string
}

func post(c *testkit.Client, thread events.EntryID, body string) (testkit.Response, error) {
	return c.Try("POST /entries", JSON{"parent": thread, "body": body}, "Idempotency-Key", body)
}

// killAmongWriters kills the server once the writers have that many more answers.
func (l *ledger) killAmongWriters(t *testing.T, s *server, user *testkit.Client, thread events.EntryID, answers int) {
	const writers, maxEach = 32, 1000
	target := len(l.acknowledged) + answers
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			for i := range maxEach {
				body := fmt.Sprintf("%d-%d-%d", target, w, i)
				response, err := post(user, thread, body)
				l.mu.Lock()
				if err != nil {
					l.unanswered = append(l.unanswered, body)
				} else if l.acknowledged[body] = response.Entry().ID; len(l.acknowledged) == target {
					s.kill()
				}
				l.mu.Unlock()
				if err != nil {
					return
				}
			}
			t.Error("the server was never killed")
		})
	}
	group.Wait()
}

func TestNothingAcknowledgedIsLostOrDoubledByAKill(t *testing.T) {
	data, engine := t.TempDir(), clickhouse.Start(t)
	s := serve(t, data, "--clickhouse", engine.DSN())
	ann := s.Register("ann")
	thread := ann.Post(testkit.General, "thread").ID
	l := &ledger{acknowledged: map[string]events.EntryID{}}

	for _, answers := range []int{50, 700, 333} {
		l.killAmongWriters(t, s, ann, thread, answers)
		s = serve(t, data, "--clickhouse", engine.DSN())
		ann = ann.At(t, s.url)
		stored := map[string]events.EntryID{}
		for _, entry := range ann.List(thread, "children").Items {
			stored[entry.Body] = entry.ID
		}
		for body, id := range l.acknowledged {
			if stored[body] != id {
				t.Fatalf("%s was acknowledged as entry %d and is now %d", body, id, stored[body])
			}
		}
		// Those who got no answer try again, and must not post twice.
		for _, body := range l.unanswered {
			response, err := post(ann, thread, body)
			testkit.Check(t, err)
			l.acknowledged[body] = response.Want(http.StatusCreated).Entry().ID
		}
	}

	all := ann.List(thread, "children")
	if len(all.Items) != len(l.acknowledged) {
		t.Errorf("%d entries for %d posts", len(all.Items), len(l.acknowledged))
	}
	for i, entry := range all.Items {
		if entry.ID != thread+1+events.EntryID(i) || l.acknowledged[entry.Body] != entry.ID {
			t.Fatalf("reply %d is entry %d, %s", i, entry.ID, entry.Body)
		}
	}
	testkit.AwaitAudit(t, engine.DSN(), all.Seq)
}

func TestDeletedProjectionsAreRebuiltToTheSameAnswers(t *testing.T) {
	data := t.TempDir()
	s := serve(t, data)
	ann, bob := s.Register("ann"), s.Register("bob")
	thread := ann.Post(testkit.General, "one\n", "title", "Thread").ID
	reply := bob.Post(thread, "reply").ID
	ann.Post(thread, "for the club", "group", ann.Group("club", bob), "permissions", "cadre-----c--r------")
	ann.On(thread, "POST /append", JSON{"text": "two\n"}).Want(200)
	bob.On(reply, "PUT /body", JSON{"body": "edited"}).Want(200)
	bob.Direct(reply, JSON{"parent": testkit.General, "title": "Moved"})
	ann.On(ann.Post(thread, "deleted").ID, "DELETE", nil).Want(200)
	answers := func() (all string) {
		for _, c := range []*testkit.Client{ann.At(t, s.url), bob.At(t, s.url), s.Client} {
			for _, path := range []string{"/entries/1/thread", "/entries/2/index", "/groups", "/users/bob", fmt.Sprintf("/entries/%d/history", reply)} {
				all += c.Do("GET "+path, nil).Want(200).Body
			}
		}
		return all
	}
	before := answers()
	s.stop()

	testkit.Check(t, os.RemoveAll(filepath.Join(data, "projections")))
	s = serve(t, data)
	if after := answers(); after != before {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
	s.stop()

	// The other way round is no rebuild: the truth is gone, and the operator must be told.
	testkit.Check(t, os.RemoveAll(filepath.Join(data, "nats")))
	fail(t, "the log does not hold the last event", "serve", "--data", data, "--listen", "127.0.0.1:0")
}

func TestASecondServerOnAFolderIsRefused(t *testing.T) {
	data := t.TempDir()
	s := serve(t, data)
	fail(t, fmt.Sprintf(`in use by "cadre serve" (process %d)`, s.cmd.Process.Pid), "serve", "--data", data, "--listen", "127.0.0.1:0")
	s.SignIn("admin").Post(testkit.General, "the first is unharmed")
}

func TestANewSitePrintsItsSetUpLinkAndReadsFlagsFromTheEnvironment(t *testing.T) {
	data := filepath.Join(t.TempDir(), "new folder")
	cmd := command(t, "serve")
	cmd.Env = append(cmd.Env, "CADRE_ADMIN_PASSWORD=", "CADRE_DATA="+data, "CADRE_LISTEN=127.0.0.1:0", "CADRE_RATE_LIMIT=off")
	s := startServer(t, cmd)
	if printed := s.stop(); !strings.Contains(printed, s.url+"/setup?token=") {
		t.Errorf("it printed %q", printed)
	}
	_, err := os.Stat(filepath.Join(data, "nats"))
	testkit.Check(t, err)
	if printed := serve(t, data).stop(); printed != "" {
		t.Errorf("with an admin it printed %q", printed)
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for cause, flags := range map[string][]string{
		"--url must be":  {"--url", "forum.example.org"},
		"ClickHouse DSN": {"--clickhouse", "://"},
		"--nats":         {"--replicas", "3"},
		"--listen":       {"--listen", "127.0.0.1:notaport"},
		"--rate-limit":   {"--rate-limit", "maybe"},
	} {
		fail(t, cause, append([]string{"serve", "--data", t.TempDir(), "--listen", "127.0.0.1:0"}, flags...)...)
	}
}
