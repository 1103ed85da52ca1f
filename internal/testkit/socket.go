package testkit

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"cadre/events"
	"cadre/projections/entries"
)

// Message is a live message from the server.
type Message struct {
	Type   string
	Watch  events.EntryID
	Seq    events.Seq
	Kind   events.Kind
	Entry  *entries.Entry
	ID     events.EntryID
	Name   string
	Unread int
	Code   string
	Detail string
	// Raw is the line as it arrived.
	Raw string `json:"-"`
}

// Socket is a client's live connection.
type Socket struct {
	Conn *websocket.Conn

	t       testing.TB
	waiting [][]byte
}

// Dial opens a socket, which is closed when the test ends.
func (c *Client) Dial(headers ...string) *Socket {
	c.t.Helper()
	address := "ws" + strings.TrimPrefix(c.url, "http") + "/api/v1/live"
	conn, response, err := websocket.DefaultDialer.DialContext(c.t.Context(), address, c.header(headers))
	Check(c.t, err)
	Check(c.t, response.Body.Close())
	c.t.Cleanup(func() { _ = conn.Close() })
	return &Socket{Conn: conn, t: c.t}
}

// Adopt gives the socket of a connection that the test made itself.
func Adopt(t testing.TB, conn *websocket.Conn) *Socket { return &Socket{Conn: conn, t: t} }

// Watch opens a socket that follows an entry from now on.
func (c *Client) Watch(id events.EntryID) *Socket {
	c.t.Helper()
	s := c.Dial()
	s.Send(JSON{"op": "watch", "entry": id})
	if m := s.Next(); m.Type != "watching" {
		c.t.Fatalf("a new watch began with %s", m.Raw)
	}
	return s
}

// Send sends a request.
func (s *Socket) Send(request JSON) {
	s.t.Helper()
	Check(s.t, s.Conn.WriteJSON(request))
}

// Receive gives the next message, or why the socket ended.
func (s *Socket) Receive() (m Message, err error) {
	if len(s.waiting) == 0 {
		if err := s.Conn.SetReadDeadline(time.Now().Add(patience)); err != nil {
			return m, err
		}
		_, frame, err := s.Conn.ReadMessage()
		if err != nil {
			return m, err
		}
		s.waiting = bytes.Split(frame, []byte("\n"))
	}
	m.Raw, s.waiting = string(s.waiting[0]), s.waiting[1:]
	return m, json.Unmarshal([]byte(m.Raw), &m)
}

// Next gives the next message.
func (s *Socket) Next() Message {
	s.t.Helper()
	m, err := s.Receive()
	Check(s.t, err)
	return m
}

// Drain gives all messages, but heartbeats, that are due for the writes answered so far.
// It asks to watch entry 0, which is refused only after the hub has caught up.
func (s *Socket) Drain() (all []Message) {
	s.t.Helper()
	s.Send(JSON{"op": "watch", "entry": 0})
	for {
		switch m := s.Next(); {
		case m.Type == "error" && m.Watch == 0 && m.Code == "not_found":
			return all
		case m.Type != "heartbeat":
			all = append(all, m)
		}
	}
}
