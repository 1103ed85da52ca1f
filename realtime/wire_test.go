package realtime

import (
	"bytes"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
)

// connect gives both ends of a real socket, with no hub behind it.
func connect(t *testing.T, w *writers) (server *socket, client *websocket.Conn) {
	t.Helper()
	made := make(chan *socket, 1)
	listener := httptest.NewServer(http.HandlerFunc(func(response http.ResponseWriter, r *http.Request) {
		s := &socket{writers: w}
		conn, err := new(websocket.Upgrader).Upgrade(takeover{response, s}, r, nil)
		if made <- s; err != nil {
			t.Error(err)
			return
		}
		defer s.drop()
		for err == nil {
			_, _, err = conn.ReadMessage()
		}
	}))
	t.Cleanup(listener.Close)
	client, response, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(listener.URL, "http"), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = response.Body.Close(), client.Close() })
	_ = client.SetReadDeadline(time.Now().Add(time.Minute))
	return <-made, client
}

func expectLines(t *testing.T, client *websocket.Conn, want ...[]byte) {
	t.Helper()
	for len(want) > 0 {
		_, frame, err := client.ReadMessage()
		if err != nil {
			t.Fatalf("with %d lines to come: %v", len(want), err)
		}
		lines := bytes.Split(frame, lineEnd)
		if len(lines) > maxFrameLines || len(lines) > 1 && len(frame) > maxFrame {
			t.Fatalf("a frame has %d lines and %d bytes", len(lines), len(frame))
		}
		for _, line := range lines {
			if len(want) == 0 || !bytes.Equal(line, want[0]) {
				t.Fatalf("with %d lines to come, one of %d bytes is wrong", len(want), len(line))
			}
			want = want[1:]
		}
	}
}

func TestFramesOfEverySizeArriveWhole(t *testing.T) {
	server, client := connect(t, &writers{most: 1})
	for _, size := range []int{1, 125, 126, 127, 65535, 65536, 65537, 1 << 20} {
		line := bytes.Repeat([]byte("x"), size)
		server.send(line)
		expectLines(t, client, line)
	}
}

func TestAFullConnectionHoldsUpNobodyAndLosesNothing(t *testing.T) {
	shared := &writers{most: 1}
	slow, slowClient := connect(t, shared)
	quick, quickClient := connect(t, shared)

	// This is more than a connection's buffers hold, so some frame is taken in part.
	random := rand.New(rand.NewPCG(1, 2))
	var lines [][]byte
	for size := 0; size < maxQueued*3/4; size += len(lines[len(lines)-1]) {
		longest := []int{10, 3000, 200_000}[len(lines)/(2*maxFrameLines)%3]
		lines = append(lines, bytes.Repeat([]byte{byte('a' + len(lines)%26)}, 1+random.IntN(longest)))
	}
	slow.send(lines...)
	for range maxQueued / maxFrame {
		quick.send(lines[0])
		expectLines(t, quickClient, lines[0])
	}
	slow.mu.Lock()
	waiting := slow.queued
	slow.mu.Unlock()
	if waiting == 0 {
		t.Fatal("the connection never filled")
	}

	var controls []string
	note := func(data string) error {
		controls = append(controls, data)
		return nil
	}
	slowClient.SetPingHandler(note)
	slowClient.SetPongHandler(note)
	slow.ping()
	if err := slowClient.WriteControl(websocket.PingMessage, []byte("echo"), time.Time{}); err != nil {
		t.Fatal(err)
	}
	expectLines(t, slowClient, lines...)
	slow.send(lines[0])
	slow.close(closeRestarting)
	expectLines(t, slowClient, lines[0])
	if _, _, err := slowClient.ReadMessage(); !websocket.IsCloseError(err, closeRestarting.code) {
		t.Errorf("it ended with %v", err)
	}
	if len(controls) != 2 || controls[1] != "echo" {
		t.Errorf("the ping and the pong came as %q", controls)
	}
}

func TestAClientsCloseIsAnswered(t *testing.T) {
	_, client := connect(t, &writers{most: 1})
	if err := client.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.CloseGoingAway, ""), time.Time{}); err != nil {
		t.Fatal(err)
	}
	if _, _, err := client.ReadMessage(); !websocket.IsCloseError(err, websocket.CloseGoingAway) {
		t.Errorf("it ended with %v", err)
	}
}

func TestEveryWaitingSocketHasItsTurnBetweenTwoPauses(t *testing.T) {
	w := &writers{} // with no writer, the test takes the turns
	if w.gather(); time.Until(w.resume) > 0 {
		t.Error("a lone change waits")
	}
	const sockets = 3 * int(maxGather/gatherEach)
	for range sockets {
		w.add(&socket{})
	}
	w.gather()
	first := w.resume
	for range sockets {
		w.gather()
		s, pause := w.take()
		if pause > maxGather || w.resume != first {
			t.Fatalf("a socket waits %v, in a pause that moved by %v", pause, w.resume.Sub(first))
		}
		w.add(s)
	}
	if w.gather(); w.owed != sockets {
		t.Errorf("the next pause is for %d sockets", w.owed)
	}
}
