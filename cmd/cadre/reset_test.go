package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"cadre/internal/testkit"
)

func TestAResetLinkWorksWithOrWithoutAServer(t *testing.T) {
	data := t.TempDir()
	fail(t, "no events", "reset-link", "ann", "--data", data)
	s := serve(t, data)
	ann := s.Register("ann")
	fail(t, `no user has the name "bob"`, "reset-link", "bob", "--data", data)
	fail(t, "--url must be", "reset-link", "ann", "--data", data, "--url", "forum.example.org")
	_, older, _ := strings.Cut(strings.TrimSpace(string(succeed(t, "reset-link", "Ann", "--data", data))), "\nhttp://127.0.0.1:8080/reset?ticket=")
	testkit.Eventually(t, "the running server tells her", func() bool {
		return strings.Contains(ann.Do("GET /account/resets", nil).Body, `"issuer":0`)
	})
	s.stop()

	var printed struct {
		User    int
		Link    string
		Expires time.Time
	}
	testkit.Check(t, json.Unmarshal(succeed(t, "reset-link", "ann", "--data", data, "--json", "--url", "https://forum.example.org/"), &printed))
	newer, ok := strings.CutPrefix(printed.Link, "https://forum.example.org/reset?ticket=")
	if !ok || older == "" || printed.User != int(ann.ID) || time.Until(printed.Expires).Round(time.Hour) != 48*time.Hour {
		t.Fatalf("it printed %q, and then %+v", older, printed)
	}
	s = serve(t, data)
	s.Do("POST /resets", testkit.JSON{"ticket": older, "password": "a newer password"}).Want(403)
	s.Do("POST /resets", testkit.JSON{"ticket": newer, "password": "a newer password"}).Want(200)
	s.Do("POST /sessions", testkit.JSON{"name": "ann", "password": "a newer password"}).Want(201)
}
