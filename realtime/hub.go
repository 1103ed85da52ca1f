// Package realtime is the live protocol: sockets, watches and resume.
//
// A client that applies a watch's messages to the list that it fetched holds
// what a new fetch would give, and is sent nothing about an entry that it could
// not read. Every message about an entry comes from entries.Change.Effect, whose
// default is silence.
//
// The hub reads changes back from the read model, so no reader can hold up a
// writer. Locks are taken in the order Hub.mu, a read transaction, socket.mu, writers.mu;
// Hub.socketsMu, easel.mu and noticeBoard.mu are held with none but the last two.
package realtime

import (
	"context"
	"log/slog"
	"maps"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/origins"
	"cadre/internal/throttle"
	"cadre/projections/entries"
)

const (
	defaultHeartbeat = 25 * time.Second
	// maxResumes is how many watches may be catching up at once.
	maxResumes = 4
	// maxStep is how many events the hub delivers before it lets watches start and end.
	maxStep = 128
	// failurePause is how long the hub waits after it could not read the model.
	failurePause = time.Second
)

// Config is what a Hub needs.
type Config struct {
	Store *entries.Store
	Log   *events.Log
	// Conn carries typing marks between nodes.
	Conn *nats.Conn
	// Notices counts a user's notifications.
	Notices func(context.Context, events.UserID) (Notices, error)
	// Current reports whether the store is known to be up to date. While it is not, sockets are closed and sent nothing.
	Current func() bool
	// Origin is the site's public origin, such as "https://forum.example.org".
	// Pages from the host that a request names are accepted too.
	Origin string
	Logger *slog.Logger
	// Heartbeat is how often each socket is pinged. Zero means the default.
	Heartbeat time.Duration
	// MaxSockets is how many may be open in all. Zero means the default.
	MaxSockets int
	// Limits is nil when rate limits are off, and with them the caps on one user's and one address's sockets.
	Limits *throttle.Limits
}

// Hub delivers changes to the sockets that may see them.
type Hub struct {
	cfg     Config
	resumes *semaphore.Weighted
	buffers sync.Pool
	writers writers
	serving sync.WaitGroup
	board   *noticeBoard
	easel   easel
	census  *census
	// reportOrigin logs a request from a page that is not the site's.
	reportOrigin func(*http.Request)

	mu     sync.Mutex
	feed   *entries.Feed
	byRoot index[events.EntryID]
	byUser index[events.UserID]

	// socketsMu is apart from mu, so that a slow delivery delays no sign-out and no ping.
	socketsMu sync.Mutex
	sockets   map[*socket]bool
	stopped   bool
}

// watch is one socket's following of one entry. Its viewer is as at the hub's position.
type watch struct {
	socket *socket
	root   events.EntryID
	viewer access.Viewer
	// typists says that it asked to be told who is typing.
	typists bool
}

// New makes a hub. It delivers nothing until Run.
func New(cfg Config) *Hub {
	if cfg.Heartbeat == 0 {
		cfg.Heartbeat = defaultHeartbeat
	}
	h := &Hub{
		cfg: cfg, resumes: semaphore.NewWeighted(maxResumes), board: newNoticeBoard(), writers: writers{most: min(runtime.GOMAXPROCS(0), runtime.NumCPU())},
		census: newCensus(cfg.MaxSockets, cfg.Limits), reportOrigin: origins.Reporter(cfg.Logger, "a socket", cfg.Origin),
		sockets: map[*socket]bool{}, byRoot: index[events.EntryID]{}, byUser: index[events.UserID]{},
	}
	applied, _ := cfg.Store.Applied()
	h.feed = cfg.Store.Feed(applied, func(id events.EntryID) bool { return len(h.byRoot[id]) > 0 })
	return h
}

// Run delivers changes until ctx ends, then closes every socket.
func (h *Hub) Run(ctx context.Context) {
	defer h.stop()
	h.serving.Go(func() { h.every(ctx, h.ping) })
	h.serving.Go(func() { h.every(ctx, h.sendHeartbeat) })
	h.serving.Go(func() { h.dismissWhileStale(ctx) })
	h.serving.Go(func() { h.keepCounting(ctx) })
	h.serving.Go(func() { h.keepDrawing(ctx) })
	h.serving.Go(func() { h.keepTellingOfTyping(ctx) })
	for ctx.Err() == nil {
		applied, moved := h.cfg.Store.Applied()
		var retry <-chan time.Time
		if err := h.reach(ctx, applied); err != nil && ctx.Err() == nil {
			h.cfg.Logger.Error("live updates are stalled", "error", err)
			moved, retry = nil, time.After(failurePause)
		}
		select {
		case <-moved:
		case <-retry:
		case <-ctx.Done():
		}
	}
}

// reach delivers all changes up to a position that the store has.
func (h *Hub) reach(ctx context.Context, until events.Seq) error {
	if !h.cfg.Current() {
		h.Dismiss()
	}
	if err := h.expel(ctx, until); err != nil {
		return err
	}
	for ctx.Err() == nil {
		if done, err := h.step(ctx, until); done || err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (h *Hub) step(ctx context.Context, until events.Seq) (done bool, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.feed.Seq() >= until:
	case len(h.byRoot) == 0:
		h.feed.Skip(until)
	default:
		// A caller that goes away must not leave a change half delivered.
		err = h.feed.Advance(context.WithoutCancel(ctx), min(until, h.feed.Seq()+maxStep), h.deliver)
	}
	return h.feed.Seq() >= until, err
}

func (h *Hub) deliver(c *entries.Change) error {
	h.writers.gather()
	encoded := audiences{change: c}
	if m := c.Membership; m != nil {
		for w := range h.byUser[m.User] {
			w.viewer = m.Apply(w.viewer)
			h.tell(w, &encoded)
		}
	}
	roots := c.Roots
	if c.Everywhere {
		roots = slices.Collect(maps.Keys(h.byRoot))
	}
	for _, root := range roots {
		for w := range h.byRoot[root] {
			h.tell(w, &encoded)
		}
	}
	return nil
}

func (h *Hub) tell(w *watch, encoded *audiences) {
	effect, line, err := encoded.message(w.root, w.viewer)
	switch {
	case err != nil:
		// The client resumes from its last message, so it loses nothing.
		h.cfg.Logger.Error("could not prepare a live message", "seq", encoded.change.Seq, "error", err)
		w.socket.close(closeFailed)
	case effect.Verdict != entries.Silent:
		w.socket.send(line)
	}
	if err != nil || effect.Verdict == entries.Gone && effect.Entry == w.root {
		h.remove(w)
	}
}

func (h *Hub) add(w *watch) {
	h.census.watches.Add(1)
	w.socket.watches = append(w.socket.watches, w)
	h.byRoot.add(w.root, w)
	h.byUser.add(w.viewer.User, w)
}

func (h *Hub) remove(w *watch) {
	h.census.watches.Add(-1)
	w.socket.watches = slices.DeleteFunc(w.socket.watches, func(other *watch) bool { return other == w })
	h.byRoot.remove(w.root, w)
	h.byUser.remove(w.viewer.User, w)
}

// index finds watches by something that they share.
type index[K comparable] map[K]map[*watch]bool

func (x index[K]) add(key K, w *watch) {
	if x[key] == nil {
		x[key] = map[*watch]bool{}
	}
	x[key][w] = true
}

func (x index[K]) remove(key K, w *watch) {
	if delete(x[key], w); len(x[key]) == 0 {
		delete(x, key)
	}
}
