package commands

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	turnSubject = "cadre-turns"
	// turnLength is the longest that one claim makes another writer wait.
	turnLength = 500 * time.Millisecond
	// maxRest is the longest that one part of an import waits for nodes that are behind.
	maxRest = 5 * time.Second
)

// turns keeps a busy writer, such as an import, from starving the others. One
// that loses a conflict claims a turn, and the others pause for older claims.
// It is only a hint: the expected sequence is what keeps the log right.
type turns struct {
	conn *nats.Conn
	sub  *nats.Subscription
	mine turn

	mu      sync.Mutex
	others  map[string]turn
	changed chan struct{}
	// restUntil is when imports may go on.
	restUntil time.Time
}

// turn is a writer's claim, or with no Since the end of it. With Behind, it is a plea to imports.
type turn struct {
	Writer  string `json:"writer"`
	Since   int64  `json:"since,omitempty"`
	Behind  bool   `json:"behind,omitempty"`
	expires time.Time
}

func takeTurns(conn *nats.Conn) (t *turns, err error) {
	t = &turns{conn: conn, mine: turn{Writer: rand.Text()}, others: map[string]turn{}, changed: make(chan struct{}, 1)}
	if t.sub, err = conn.Subscribe(turnSubject, t.hear(t.mine.Writer)); err != nil {
		return nil, fmt.Errorf("listen for other writers: %w", err)
	}
	return t, nil
}

func (t *turns) hear(self string) nats.MsgHandler {
	return func(message *nats.Msg) {
		var heard turn
		if json.Unmarshal(message.Data, &heard) != nil || heard.Writer == self {
			return
		}
		t.mu.Lock()
		defer t.mu.Unlock()
		if heard.expires = time.Now().Add(turnLength); heard.Behind {
			t.restUntil = heard.expires
		} else if heard.Since == 0 {
			delete(t.others, heard.Writer)
		} else {
			t.others[heard.Writer] = heard
		}
		select {
		case t.changed <- struct{}{}:
		default:
		}
	}
}

func (t *turns) claim() {
	if t.mine.Since == 0 {
		t.mine.Since = time.Now().UnixNano()
	}
	t.tell(t.mine)
}

func (t *turns) release() {
	if t.mine.Since != 0 {
		t.mine.Since = 0
		t.tell(t.mine)
	}
}

// tell ignores failure: a lost hint costs a retry.
func (t *turns) tell(news turn) {
	if data, err := json.Marshal(news); err == nil {
		_ = t.conn.Publish(turnSubject, data)
	}
}

// yield waits for older claims, at most one turnLength, and reports whether there were any.
func (t *turns) yield(ctx context.Context) bool {
	if !t.outranked() {
		return false
	}
	t.claim()
	ctx, cancel := context.WithTimeout(ctx, turnLength)
	defer cancel()
	for ctx.Err() == nil && t.outranked() {
		select {
		case <-t.changed:
		case <-ctx.Done():
		}
	}
	return true
}

// rest waits while some node says that it is behind, at most maxRest.
func (t *turns) rest(ctx context.Context) {
	for start := time.Now(); ctx.Err() == nil && time.Since(start) < maxRest; {
		t.mu.Lock()
		left := time.Until(t.restUntil)
		t.mu.Unlock()
		if left <= 0 {
			return
		}
		time.Sleep(left)
	}
}

func (t *turns) outranked() (outranked bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for writer, other := range t.others {
		if time.Now().After(other.expires) {
			delete(t.others, writer)
		} else if t.mine.Since == 0 || other.Since < t.mine.Since {
			outranked = true
		}
	}
	return outranked
}

func (t *turns) close() { _ = t.sub.Unsubscribe() }
