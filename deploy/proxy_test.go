package deploy_test

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gorilla/websocket"

	"cadre/internal/testkit"
	"cadre/internal/throttle"
	"cadre/internal/uploads"
)

func TestPagesUploadsAndSocketsWorkThroughNginx(t *testing.T) {
	p := newProxy(t)
	var log testkit.Transcript
	site := testkit.Start(t, testkit.Options{PublicURL: p.url, TrustedProxies: []string{"127.0.0.1"}, RateLimit: true, LogTo: &log})
	p.start(site.URL)

	p.want(http.StatusPermanentRedirect, "https://127.0.0.1/e/2", "GET http://"+p.plain+"/e/2", "")
	p.want(http.StatusOK, "General", "GET /", "")
	p.want(http.StatusNotFound, "nginx", "GET /metrics", "")
	signedIn, _ := p.want(http.StatusSeeOther, "Secure", "POST /signin", url.Values{"name": {"admin"}, "password": {testkit.Password}}.Encode(), "Origin", p.url)
	cookie := signedIn.Cookies()[0].Name + "=" + signedIn.Cookies()[0].Value
	browser := []string{"Cookie", cookie, "Origin", p.url}

	dialer := websocket.Dialer{TLSClientConfig: &tls.Config{RootCAs: p.transport.TLSClientConfig.RootCAs}}
	live := "wss://" + p.secure + "/api/v1/live"
	conn, _, err := dialer.Dial(live, http.Header{"Cookie": {cookie}, "Origin": {p.url}})
	testkit.Check(t, err)
	defer conn.Close()
	socket := testkit.Adopt(t, conn)
	socket.Send(testkit.JSON{"op": "watch", "entry": testkit.General})
	socket.Next()
	p.want(http.StatusCreated, "first", "POST /api/v1/entries", `{"parent":2,"body":"first"}`, browser...)
	p.want(http.StatusOK, "second", fmt.Sprintf("PUT /api/v1/entries/%d/body", socket.Next().Entry.ID), `{"body":"second"}`, browser...)
	if m := socket.Next(); m.Entry.Body != "second" {
		t.Errorf("the socket got %s", m.Raw)
	}

	largest := strings.Repeat("0123456789abcdef", uploads.MaxSize/16)
	var file struct{ URL string }
	_, answer := p.want(http.StatusCreated, "", "POST /api/v1/uploads?name=large", largest, browser...)
	testkit.Check(t, json.Unmarshal([]byte(answer), &file))
	if _, back := p.want(http.StatusOK, "", "GET "+file.URL, "", browser...); back != largest {
		t.Errorf("%d bytes came back, or other ones", len(back))
	}
	p.want(http.StatusRequestEntityTooLarge, "25 MiB", "POST /api/v1/uploads", largest+"!", browser...)

	// A visitor cannot take another address's allowance by naming it.
	site.UseUp(throttle.Search, 0)
	p.want(http.StatusTooManyRequests, "Retry-After", "GET /search?q=HUSH", "", "X-Forwarded-For", "192.0.2.1")
	site.Anonymous().Do("GET /search?q=word", nil, "X-Forwarded-For", "192.0.2.1").Want(http.StatusOK)

	const elsewhere = "https://elsewhere.example"
	p.want(http.StatusForbidden, "another site", "POST /signout", "", "Cookie", cookie, "Origin", elsewhere)
	if _, refusal, _ := dialer.Dial(live, http.Header{"Origin": {elsewhere}}); refusal == nil || refusal.StatusCode != http.StatusForbidden {
		t.Errorf("a socket from another origin got %v", refusal)
	}
	if strings.Count(log.String(), "expected="+p.url+" received="+elsewhere) != 2 || strings.Contains(log.String(), "--trusted-proxies") {
		t.Errorf("Cadre logged %s", &log)
	}
	if logged := p.read("cadre.log"); !strings.Contains(logged, `"GET /search" 429`) || strings.Contains(logged, "HUSH") {
		t.Errorf("nginx logged %s", logged)
	}
}

// node stands in for one. It answers with the address that it was told of, and counts its requests.
func node(t *testing.T, count *atomic.Int64, status int) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		switch count.Add(1); r.URL.Path {
		case "/crash":
			panic(http.ErrAbortHandler)
		case "/busy":
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			w.WriteHeader(status)
		}
		_, _ = fmt.Fprintf(w, "for %s.", r.Header.Get("X-Forwarded-For"))
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestNginxNeverRepeatsAWriteThatReachedANode(t *testing.T) {
	for _, method := range []string{"POST", "PATCH", "PUT", "DELETE"} {
		t.Run(method, func(t *testing.T) {
			p := newProxy(t)
			var count atomic.Int64
			p.start(node(t, &count, http.StatusOK), node(t, &count, http.StatusOK))
			p.want(http.StatusServiceUnavailable, "for 127.0.0.1.", method+" /busy", "text")
			p.want(http.StatusBadGateway, "", method+" /crash?HUSH", "text")
			if count.Load() != 2 {
				t.Errorf("two writes arrived %d times", count.Load())
			}
			if logged := p.read("cadre-error.log"); strings.Contains(logged, "HUSH") {
				t.Errorf("nginx logged %s", logged)
			}
		})
	}
}

func TestNginxPassesOverNodesThatAreDownOrNotReady(t *testing.T) {
	p := newProxy(t)
	var count atomic.Int64
	down := httptest.NewServer(nil)
	nodes := []string{down.URL, node(t, &count, http.StatusOK), node(t, &count, http.StatusServiceUnavailable)}
	down.Close()
	p.start(nodes...)
	for range 6 {
		p.want(http.StatusOK, "for 127.0.0.1.", "GET /", "", "X-Forwarded-For", "192.0.2.1")
		if response, _ := p.send("POST /", "text"); response.StatusCode == http.StatusBadGateway {
			t.Error("a write that was never sent did not go on to another node")
		}
	}
}

func TestAVisitorWhoCauses503sDoesNotCloseTheSite(t *testing.T) {
	p := newProxy(t)
	var count atomic.Int64
	p.start(node(t, &count, http.StatusOK), node(t, &count, http.StatusOK))
	for range 6 {
		p.want(http.StatusServiceUnavailable, "for 127.0.0.1.", "GET /busy", "")
		p.want(http.StatusOK, "", "GET /", "")
	}
}
