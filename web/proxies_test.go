package web

import (
	"log/slog"
	"net/http"
	"strings"
	"testing"
)

func TestOnlyTrustedProxiesAreBelieved(t *testing.T) {
	var log strings.Builder
	p, err := newProxies([]string{"10.0.0.0/8", " ::1", "", "203.0.113.9"}, slog.New(slog.NewTextHandler(&log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		peer      string
		forwarded []string
		client    string
		inside    bool
	}{
		{"192.0.2.1:1", nil, "192.0.2.1", false},
		{"127.0.0.1:1", nil, "127.0.0.1", true},
		{"192.168.0.1:1", nil, "192.168.0.1", true},
		{"203.0.113.9:1", nil, "203.0.113.9", true},
		{"127.0.0.1:1", []string{"198.51.100.1"}, "127.0.0.1", false},
		{"192.0.2.1:1", []string{"10.0.0.1"}, "192.0.2.1", false},
		{"10.0.0.1:1", []string{"198.51.100.1"}, "198.51.100.1", false},
		{"10.0.0.1:1", []string{"192.0.2.66, 198.51.100.1, 10.0.0.2"}, "198.51.100.1", false},
		{"10.0.0.1:1", []string{"192.0.2.66", "198.51.100.1:4711"}, "198.51.100.1", false},
		{"10.0.0.1:1", []string{"192.0.2.66, unknown"}, "10.0.0.1", false},
		{"[::ffff:10.0.0.1]:1", []string{"[2001:db8::1]:80"}, "2001:db8::1", false},
		{"[::1]:1", []string{"2001:db8::1"}, "2001:db8::1", false},
	} {
		r := &http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": c.forwarded}}
		if client, inside := p.client(r).String(), p.inside(r); client != c.client || inside != c.inside {
			t.Errorf("%v: the client is %s, and inside is %v", c, client, inside)
		}
	}
	if strings.Count(log.String(), "--trusted-proxies") != 1 || !strings.Contains(log.String(), "proxy=127.0.0.1") {
		t.Errorf("want one warning, about the first proxy that is not trusted: %s", &log)
	}
	if _, err := newProxies([]string{"nginx"}, nil); err == nil {
		t.Error("a name was taken for an address")
	}
}
