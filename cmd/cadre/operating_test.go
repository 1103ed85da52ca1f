package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

func TestTheFullestLogHoldsNoSecretAndNoText(t *testing.T) {
	t.Parallel()
	var log testkit.Transcript
	s := &server{t: t, cmd: command(t, "serve", "--data", t.TempDir(), "--listen", "127.0.0.1:0", "--log-format=json", "--log-level=debug",
		"--trusted-proxies=10.0.0.0/8,127.0.0.1", "--clickhouse", "clickhouse://cadre:HUSH@"+testkit.DeadService(t))}
	s.cmd.Stderr = &log
	stdout, err := s.cmd.StdoutPipe()
	testkit.Check(t, err)
	testkit.Check(t, s.cmd.Start())
	t.Cleanup(s.kill)
	s.output = bufio.NewReader(stdout)
	line, err := s.output.ReadString('\n')
	testkit.Check(t, err)
	s.url = strings.TrimSpace(strings.TrimPrefix(line, "Cadre is running at"))

	admin := testkit.Visitor(t, s.url).SignIn("admin")
	var invitation, token struct{ Ticket, Link, Token string }
	admin.Do("POST /invitations", testkit.JSON{}).Want(http.StatusCreated).Into(&invitation)
	admin.Do("POST /tokens", testkit.JSON{"name": "HUSH"}).Want(http.StatusCreated).Into(&token)
	post := admin.Post(testkit.General, "HUSH", "title", "HUSH").ID
	admin.On(post, "GET", nil, "Cadre-Override", "HUSH", "X-Forwarded-For", "192.0.2.7").Want(http.StatusOK)
	admin.Do("POST /entries", `{"HUSH`, "Idempotency-Key", "HUSH").Want(http.StatusBadRequest)
	admin.Do("POST /sessions", testkit.JSON{"name": "HUSH", "password": "HUSH"}).Want(http.StatusUnauthorized)
	admin.Do("POST /uploads?name=HUSH", "HUSH").Want(http.StatusCreated)
	admin.Do("POST /entries?HUSH", nil, "Origin", "https://elsewhere.example").Want(http.StatusForbidden)
	admin.Do("GET /search?q=HUSH", nil).Want(http.StatusOK)
	admin.Do("GET /audit?q=HUSH", nil).Want(http.StatusServiceUnavailable)
	for range 9 {
		admin.Do("POST /sessions", testkit.JSON{"name": "HUSH", "password": "HUSH"}).Want(http.StatusUnauthorized)
	}
	admin.Do("POST /sessions", testkit.JSON{"name": "HUSH", "password": "HUSH"}).Want(http.StatusTooManyRequests)
	socket := admin.Watch(post)
	socket.Send(testkit.JSON{"op": "HUSH"})
	socket.Next()
	for _, address := range []string{invitation.Link, s.url + "/reset?ticket=HUSH", s.url + "/files/HUSH/HUSH", s.url + "/HUSH", s.url + "/u/HUSH"} {
		response, err := http.Get(address)
		testkit.Check(t, err)
		testkit.Check(t, response.Body.Close())
	}
	testkit.Eventually(t, "the last request is logged", func() bool { return strings.Contains(log.String(), "GET /u/{name}") })
	s.kill()

	for _, secret := range []string{"HUSH", "hush", testkit.Password, admin.Token, invitation.Ticket, token.Token} {
		if strings.Contains(log.String(), secret) {
			t.Errorf("the log holds %q", secret)
		}
	}
	for _, want := range []string{`"route":"GET /signup"`, `"route":"POST /api/v1/sessions","status":401`, `"status":101`, `"address":"192.0.2.7"`, `"level":"ERROR"`} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %s", want)
		}
	}
	for line := range strings.Lines(log.String()) {
		if t.Log(line); !json.Valid([]byte(line)) {
			t.Error("that line is not JSON")
		}
	}
}

func TestWithRateLimitsOffOnlyTheCapOnAllSocketsStays(t *testing.T) {
	t.Parallel()
	const sockets = 210 // more than one user may otherwise have
	s := serve(t, t.TempDir(), fmt.Sprint("--max-sockets=", sockets))
	for range 20 {
		s.Do("POST /sessions", testkit.JSON{"name": "nobody", "password": "a guess"}).Want(http.StatusUnauthorized)
	}
	admin := s.SignIn("admin")
	for range sockets {
		admin.Dial()
	}
	admin.Do("GET /live", nil).Want(http.StatusServiceUnavailable, "at most 210 sockets")
}

func TestVersionNamesTheBuild(t *testing.T) {
	t.Parallel()
	var got build
	testkit.Check(t, json.Unmarshal(succeed(t, "version", "--json"), &got))
	if got.Version == "" || got.Go != runtime.Version() || got.Platform != runtime.GOOS+"/"+runtime.GOARCH {
		t.Errorf("got %+v", got)
	}
}
