package main

import (
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

// A limit on the size of files stands in for a full disk: a write stops part way, and fails.
func TestAFullDiskGivesAnErrorAndLosesNothing(t *testing.T) {
	t.Parallel()
	const maxPosts, limitIn512s = 200, 4000
	data := t.TempDir()
	// The read models belong to a node with room, so that the log is the first to run out.
	cmd := command(t, "serve", "--data", data, "--listen", "127.0.0.1:0")
	limited := exec.CommandContext(t.Context(), "sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, limitIn512s), "sh"}, cmd.Args...)...)
	limited.Env = cmd.Env
	full := startServer(t, limited)
	var holder struct{ NATS string }
	decode(t, []byte(testkit.Contents(t, filepath.Join(data, "running.json"))), &holder)
	roomy := serve(t, t.TempDir(), "--nats", holder.NATS)

	admin, acknowledged := roomy.SignIn("admin"), map[string]events.EntryID{}
	send := func(c *testkit.Client, key string) testkit.Response {
		return c.Do("POST /entries", JSON{"parent": testkit.General, "title": key, "body": strings.Repeat("word ", 10_000)}, "Idempotency-Key", key)
	}
	var failed string
	for i := 0; failed == ""; i++ {
		key := fmt.Sprint("post ", i)
		if response := send(admin, key); response.Status == http.StatusCreated && i < maxPosts {
			acknowledged[key] = response.Entry().ID
		} else {
			t.Log(response.Want(http.StatusServiceUnavailable).Body)
			failed = key
		}
	}
	roomy.kill()
	full.kill()

	admin = admin.At(t, serve(t, data).url)
	acknowledged[failed] = send(admin, failed).Want(http.StatusCreated).Entry().ID
	stored := admin.List(testkit.General, "children").Items
	for _, e := range stored {
		if acknowledged[e.Title] != e.ID {
			t.Errorf("%s was acknowledged as entry %d, and is %d", e.Title, acknowledged[e.Title], e.ID)
		}
	}
	if len(stored) != len(acknowledged) || len(stored) < 2 {
		t.Errorf("%d entries for %d posts", len(stored), len(acknowledged))
	}
	succeed(t, "verify", "--data", data)
}
