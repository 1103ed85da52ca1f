package realtime_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"cadre/internal/testkit"
	"cadre/internal/throttle"
)

func turnedAway(t *testing.T, socket *testkit.Socket, code, detail string) {
	t.Helper()
	if m := socket.Next(); m.Code != code || !strings.Contains(m.Detail, detail) {
		t.Errorf("got %s, want %s about %q", m.Raw, code, detail)
	}
	if _, err := socket.Receive(); !websocket.IsCloseError(err, websocket.CloseTryAgainLater) || !strings.Contains(err.Error(), "resume in") {
		t.Errorf("the socket ended with %v", err)
	}
	_ = socket.Conn.Close()
}

func TestAFullNodeAndAFloodingClientAreToldWhenToReturn(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{RateLimit: true, MaxSockets: 2})
	admin := s.Admin()
	// A request that is no upgrade must not keep its place.
	admin.Do("GET /live", nil).Want(http.StatusBadRequest)
	greedy, flooding := admin.Dial(), s.Anonymous().Dial()
	if full := admin.Do("GET /live", nil).Want(http.StatusServiceUnavailable, "at most 2 sockets"); full.Header.Get("Retry-After") != "10" {
		t.Errorf("the headers are %v", full.Header)
	}

	for range 20 {
		greedy.Send(JSON{"op": "watch", "entry": admin.Post(0, "an entry").ID})
		greedy.Next()
	}
	s.AwaitMetric("cadre_sockets 2", "cadre_watches 20", "cadre_sockets_refused_total 1")
	greedy.Send(JSON{"op": "watch", "entry": testkit.General})
	turnedAway(t, greedy, "unavailable", "at most 20 watches")

	s.UseUp(throttle.SocketRequest, 0)
	flooding.Send(JSON{"op": "ping"})
	turnedAway(t, flooding, "rate_limited", "too many requests on sockets")
	s.AwaitMetric("cadre_sockets 0", "cadre_watches 0", `cadre_socket_drops_total{cause="full"} 1`, `cadre_socket_drops_total{cause="flooding"} 1`)

	drawing := admin.Watch(testkit.General)
	s.UseUp(throttle.Run, admin.ID)
	drawing.Send(JSON{"op": "draw", "entry": testkit.General})
	turnedAway(t, drawing, "rate_limited", "too many script runs")
}
