package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"cadre/internal/testkit"
)

func TestHeadersThatAreTooLargeOrTooSlowAreCutOff(t *testing.T) {
	t.Parallel()
	const allowed = 10 * time.Second
	s, began := serve(t, t.TempDir()), time.Now()
	slow, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.url, "http://"))
	testkit.Check(t, err)
	defer func() { _ = slow.Close() }()
	_, err = fmt.Fprint(slow, "GET / HTTP/1.1\r\nHost: site\r\n")
	testkit.Check(t, err)

	s.Do("GET /entries/1", nil, "Padding", strings.Repeat("x", 60<<10)).Want(http.StatusOK)
	s.Do("GET /entries/1", nil, "Padding", strings.Repeat("x", 80<<10)).Want(http.StatusRequestHeaderFieldsTooLarge)

	testkit.Check(t, slow.SetReadDeadline(time.Now().Add(3*allowed)))
	if answer, err := io.ReadAll(slow); err != nil || len(answer) > 0 || time.Since(began) < allowed {
		t.Errorf("after %v, unfinished headers got %q, %v", time.Since(began), answer, err)
	}
}

func TestAStopTellsSocketsDifferentTimesToReturn(t *testing.T) {
	t.Parallel()
	const crowd = 20
	s := serve(t, t.TempDir())
	var sockets []*testkit.Socket
	for range crowd {
		sockets = append(sockets, s.Watch(testkit.General))
	}
	s.stop()
	times := map[string]bool{}
	for _, socket := range sockets {
		_, err := socket.Receive()
		times[regexp.MustCompile(`resume in \d+ ms$`).FindString(fmt.Sprint(err))] = true
	}
	if times[""] || len(times) < crowd/2 {
		t.Errorf("%d sockets were told %v", crowd, times)
	}
}
