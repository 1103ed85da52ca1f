package realtime

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/throttle"
)

const (
	// maxRequest is the largest frame that a client may send, in bytes.
	maxRequest = 16 << 10
	readBuffer = 128
	// missedBeats is how many heartbeats a client may leave unanswered.
	missedBeats = 3
)

// Session says who holds a socket. The zero value is the anonymous visitor.
type Session struct {
	ID      string
	User    events.UserID
	Expires time.Time
	// Caller is whom the socket and its requests are counted against.
	Caller throttle.Caller
	// Admitted is the log position at which they were let in.
	Admitted events.Seq
	// Check is called once the socket is known to the hub. It catches a sign-out
	// that came between the request's own check and then.
	Check func(context.Context) error
}

// request is anything that a client sends.
type request struct {
	Op    string         `json:"op"`
	Entry events.EntryID `json:"entry"`
	After *events.Seq    `json:"after"`
	Epoch any            `json:"epoch"`
	// Typing asks a watch to tell who is typing. Private says that the reply being typed will be.
	Typing  bool `json:"typing"`
	Private bool `json:"private"`
	// Mode is the one to draw an entry in, and Digest that of the drawing which the client has.
	Mode   string `json:"mode"`
	Digest string `json:"digest"`
}

// Serve turns a request into a socket, and returns at once. If it gives an
// error, the caller must answer the request with it.
func (h *Hub) Serve(w http.ResponseWriter, r *http.Request, session Session) error {
	if origin := r.Header.Get("Origin"); !h.trusts(origin, r.Host) {
		h.reportOrigin(r)
		return fault.New(fault.Forbidden, "pages from another origin may not open a socket")
	}
	if err := h.census.enter(session.Caller); err != nil {
		return err
	}
	var refused error
	upgrader := websocket.Upgrader{
		// With a pool, gorilla keeps no write buffer. It never takes one, since it writes no messages.
		ReadBufferSize: readBuffer, WriteBufferPool: &h.buffers,
		CheckOrigin: func(*http.Request) bool { return true },
		Error: func(_ http.ResponseWriter, _ *http.Request, _ int, reason error) {
			refused = fault.New(fault.Malformed, "%s", reason)
		},
	}
	s := &socket{writers: &h.writers, session: session}
	var err error
	if s.conn, err = upgrader.Upgrade(takeover{w, s}, r, nil); err != nil {
		h.census.leave(session.Caller, "")
		return refused // nil if the client went away after the upgrade began
	}
	h.admit(s, func() {
		s.work(s.check)
		h.listen(s)
	})
	return nil
}

func (s *socket) check(ctx context.Context) {
	if s.session.Check == nil {
		return
	}
	if err := s.session.Check(ctx); fault.Is(err, fault.Unauthorized) {
		s.close(closeSignedOut)
	} else if err != nil {
		s.close(closeFailed)
	}
}

// work does one job and waits for it, unless the socket is closing, which also cancels the job.
// It has a goroutine of its own, or the reader would keep the large stack that a query needs.
func (s *socket) work(job func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if s.setCancel(cancel) {
		var done sync.WaitGroup
		done.Go(func() { job(ctx) })
		done.Wait()
	}
	s.setCancel(nil)
}

func (s *socket) setCancel(cancel context.CancelFunc) (open bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancel = cancel
	return s.ending == nil
}

// trusts accepts programs, which send no origin, and the site's own pages.
func (h *Hub) trusts(origin, host string) bool {
	if origin == "" || strings.EqualFold(origin, h.cfg.Origin) {
		return true
	}
	parsed, err := url.Parse(origin)
	return err == nil && parsed.Host != "" && strings.EqualFold(parsed.Host, host)
}

// listen reads until the connection ends. It goes on reading after a close is
// begun, since unread data would reset the connection and lose the reason.
func (h *Hub) listen(s *socket) {
	alive := func(string) error { return s.conn.SetReadDeadline(time.Now().Add(missedBeats * h.cfg.Heartbeat)) }
	s.conn.SetPongHandler(alive)
	for alive("") == nil {
		_, reader, err := s.conn.NextReader()
		if err != nil {
			s.blame(err, dropSilent)
			return
		}
		frame, err := io.ReadAll(io.LimitReader(reader, maxRequest+1))
		if err != nil {
			s.blame(err, dropSilent)
			return
		}
		if len(frame) > maxRequest {
			s.send(refusal(0, fault.New(fault.TooLarge, "a frame may be at most %d KiB", maxRequest>>10)))
			s.close(closeTooLarge)
		}
		for line := range bytes.Lines(frame) {
			if len(bytes.TrimSpace(line)) > 0 {
				s.work(func(ctx context.Context) { h.handle(ctx, s, line) })
			}
		}
	}
}

func (h *Hub) handle(ctx context.Context, s *socket, line []byte) {
	if err := h.cfg.Limits.Take(throttle.SocketRequest, s.session.Caller); err != nil {
		s.turnAway(err)
		return
	}
	var r request
	err := json.Unmarshal(line, &r)
	switch {
	case err != nil:
		err = fault.New(fault.Malformed, "the message is not a JSON request: %s", err)
	case r.Op == "watch":
		err = h.watch(ctx, s, r)
	case r.Op == "unwatch":
		h.unwatch(s, r.Entry)
	case r.Op == "ping":
		h.sendHeartbeat(s)
	case r.Op == "typing":
		h.typing(s, r)
	case r.Op == "draw":
		err = h.draw(s, r)
	case r.Op == "undraw":
		h.easel.undraw(s, r.Entry)
	case r.Op == "notices":
		err = h.askNotices(s)
	default:
		err = fault.New(fault.Invalid, `"op" must be "watch", "unwatch", "ping", "typing", "draw", "undraw" or "notices"`)
	}
	switch {
	case err == nil || ctx.Err() != nil:
	case fault.Is(err, fault.Internal):
		h.cfg.Logger.Error("could not start a watch", "entry", r.Entry, "error", err)
		s.close(closeFailed)
	case fault.From(err).RetryAfter > 0:
		s.turnAway(err)
	default:
		s.send(refusal(r.Entry, err))
	}
}
