package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

// watcher follows the board as the member, as docs/live.md says. When its socket closes, it resumes on the next node.
type watcher struct {
	l       *load
	resumes atomic.Int64
	// fetched is the position of its last list, and seq that of its last message.
	fetched, seq events.Seq

	mu   sync.Mutex
	held map[events.EntryID]entries.Entry
}

func (l *load) watch(home int) *watcher {
	w, ended := &watcher{l: l}, make(chan struct{})
	l.t.Cleanup(func() { <-ended })
	go func() {
		defer close(ended)
		for turn := home; l.c.ctx.Err() == nil; turn++ {
			w.follow(l.c.nodes[turn%len(l.c.nodes)])
			time.Sleep(retryPause)
		}
	}()
	return w
}

// follow returns when the node fails it.
func (w *watcher) follow(n *node) {
	if w.fetched == 0 && !w.fetch(n) {
		return
	}
	ctx := w.l.c.ctx
	conn, response, err := websocket.DefaultDialer.DialContext(ctx, "ws"+strings.TrimPrefix(n.url, "http")+"/api/v1/live",
		http.Header{"Authorization": {"Bearer " + w.l.member.Token}})
	if err != nil {
		return
	}
	defer func() { _, _ = conn.Close(), response.Body.Close() }()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	defer w.resumes.Add(1)
	for err = conn.WriteJSON(JSON{"op": "watch", "entry": w.l.board, "after": max(w.seq, w.fetched)}); err == nil; {
		var frame []byte
		_, frame, err = conn.ReadMessage()
		for line := range bytes.Lines(frame) {
			if err != nil || !w.apply(n, line) {
				return
			}
		}
	}
}

func (w *watcher) apply(n *node, line []byte) bool {
	var m testkit.Message
	if err := json.Unmarshal(line, &m); err != nil || m.Type == "error" || m.Seq != 0 && m.Seq < w.seq {
		w.l.c.abort(fmt.Errorf("after position %d, %s sent %s", w.seq, n.name, line))
		return false
	}
	if m.Type == "entry" && m.Entry.Permissions == hidden {
		w.l.c.abort(fmt.Errorf("%s sent the member a hidden page: %s", n.name, line))
	}
	if w.seq = max(w.seq, m.Seq); m.Type == "reset" {
		return w.fetch(n)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case m.Seq <= w.fetched:
	case m.Type == "entry":
		w.held[m.Entry.ID] = *m.Entry
	case m.Type == "gone":
		delete(w.held, m.ID)
	}
	return true
}

func (w *watcher) fetch(n *node) bool {
	w.fetched = 0
	held := map[events.EntryID]entries.Entry{}
	var list entries.Page[entries.Entry]
	for more := true; more; more = list.Next != "" {
		response, err := w.l.member.At(w.l.t, n.url).Try(fmt.Sprintf("GET /entries/%d/thread?limit=200&cursor=%s", w.l.board, list.Next), nil)
		if list = (entries.Page[entries.Entry]{}); err != nil || response.Status != http.StatusOK || json.Unmarshal([]byte(response.Body), &list) != nil {
			return false
		}
		for _, e := range list.Items {
			held[e.ID] = e
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held, w.fetched = held, list.Seq
	return true
}

// checkConverged waits for the last entry, and then wants exactly what a new fetch gave.
func (w *watcher) checkConverged(last events.EntryID, want []entries.Entry) {
	w.l.c.await("a watcher has the last entry", func() bool {
		w.mu.Lock()
		defer w.mu.Unlock()
		return w.held[last].ID == last
	})
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.held) != len(want) {
		w.l.t.Errorf("a watcher holds %d entries of %d", len(w.held), len(want))
	}
	for _, e := range want {
		if w.held[e.ID] != e {
			w.l.t.Fatalf("a watcher holds %+v, and a fetch gives %+v", w.held[e.ID], e)
		}
	}
}
