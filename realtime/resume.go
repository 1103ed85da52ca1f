package realtime

import (
	"context"
	"errors"
	"slices"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

const (
	// maxWatches is how many entries one socket may follow.
	maxWatches = 100
	// A watch is reset, not caught up, if it missed more than maxMissed changes
	// or maxMissedBytes of them, or is more than maxBehind of the site's events behind.
	maxMissed      = 1000
	maxMissedBytes = maxQueued / 2
	maxBehind      = 50_000
	// startTimeout is how long a watch may take to start.
	startTimeout = 30 * time.Second
)

// watch starts a watch: it sends what was missed, then "watching".
func (h *Hub) watch(ctx context.Context, s *socket, r request) error {
	if h.unwatch(s, r.Entry) >= maxWatches {
		return fault.New(fault.TooLarge, "one socket may watch at most %d entries", maxWatches)
	}
	if err := h.census.roomForWatch(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	if err := h.awaitPosition(ctx, r.After); err != nil {
		return err
	}
	if err := h.resumes.Acquire(ctx, 1); err != nil {
		return err
	}
	defer h.resumes.Release(1)

	// Most of the catching up happens before the lock is taken, and the rest under it.
	applied, _ := h.cfg.Store.Applied()
	missed, err := h.beginCatchUp(ctx, s.session.User, r, applied)
	if err != nil {
		return err
	}
	if err := errors.Join(missed.advance(ctx, applied), h.reach(ctx, applied)); err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	now := h.feed.Seq()
	standing, err := h.cfg.Store.Standing(ctx, s.session.User, r.Entry, now)
	switch {
	case err != nil:
		return err
	case !standing.Sees && missed.sawRoot:
		s.send(message{Type: "gone", Watch: r.Entry, Seq: now, ID: r.Entry}.line())
		return nil
	case !standing.Sees:
		return fault.NoEntry(r.Entry)
	}
	if err := missed.advance(ctx, now); err != nil {
		return err
	}
	s.send(append(missed.lines(now), message{Type: "watching", Watch: r.Entry, Seq: now}.line())...)
	h.add(&watch{socket: s, root: r.Entry, viewer: standing.Viewer, typists: r.Typing})
	return nil
}

// unwatch ends a watch if there is one, and gives how many the socket has left.
func (h *Hub) unwatch(s *socket, root events.EntryID) int {
	h.mu.Lock()
	defer h.mu.Unlock()
	if i := slices.IndexFunc(s.watches, func(w *watch) bool { return w.root == root }); i >= 0 {
		h.remove(s.watches[i])
	}
	return len(s.watches)
}

// awaitPosition waits for a position that the log has and this node has not reached yet.
func (h *Hub) awaitPosition(ctx context.Context, after *events.Seq) error {
	if applied, _ := h.cfg.Store.Applied(); after == nil || *after <= applied {
		return nil
	}
	last, err := h.cfg.Log.Last(ctx)
	if err != nil || *after > last {
		return err
	}
	return h.cfg.Store.Wait(ctx, *after)
}

// catchUp gathers what one watch missed.
type catchUp struct {
	root    events.EntryID
	viewer  access.Viewer
	feed    *entries.Feed
	sawRoot bool
	// reset says that the client must fetch again instead.
	reset  bool
	missed []missed
	bytes  int
}

type missed struct {
	entries.Effect
	line []byte
}

var errReset = errors.New("the watch must be reset")

func (h *Hub) beginCatchUp(ctx context.Context, user events.UserID, r request, applied events.Seq) (*catchUp, error) {
	after, known := applied, true
	if r.After != nil {
		if known = *r.After >= 0 && *r.After <= applied; known {
			after = *r.After
		}
	}
	then, err := h.cfg.Store.Standing(ctx, user, r.Entry, after)
	known = known && after >= then.Restored && (r.Epoch == nil || r.Epoch == "" || r.Epoch == then.Epoch)
	return &catchUp{
		root:    r.Entry,
		viewer:  then.Viewer,
		feed:    h.cfg.Store.Feed(after, func(id events.EntryID) bool { return id == r.Entry }),
		sawRoot: known && then.Sees,
		reset:   !known || applied-after > maxBehind,
	}, err
}

func (c *catchUp) advance(ctx context.Context, until events.Seq) error {
	if c.reset {
		return nil
	}
	err := c.feed.Advance(ctx, until, c.note)
	if c.reset = errors.Is(err, errReset); c.reset {
		return nil
	}
	return err
}

func (c *catchUp) note(change *entries.Change) error {
	if m := change.Membership; m != nil {
		if m.User == c.viewer.User {
			return errReset
		}
		return nil
	}
	effect, line, err := (&audiences{change: change}).message(c.root, c.viewer)
	if err != nil || effect.Verdict == entries.Silent {
		return err
	}
	c.missed, c.bytes = append(c.missed, missed{effect, line}), c.bytes+len(line)
	rootWent := effect.Verdict == entries.Gone && effect.Entry == c.root
	if effect.Verdict == entries.Reset || rootWent || len(c.missed) > maxMissed || c.bytes > maxMissedBytes {
		return errReset
	}
	return nil
}

// lines gives the messages that were missed. Of an entry that the viewer cannot
// see now, it gives no text, and "gone" only if they could see it at the start.
func (c *catchUp) lines(now events.Seq) (lines [][]byte) {
	if c.reset {
		return [][]byte{message{Type: "reset", Watch: c.root, Seq: now}.line()}
	}
	held, seen := map[events.EntryID]bool{}, map[events.EntryID]bool{}
	for _, m := range c.missed {
		if _, later := seen[m.Entry]; !later {
			held[m.Entry] = !m.New
		}
		seen[m.Entry] = m.Verdict == entries.Show
	}
	for _, m := range c.missed {
		switch {
		case seen[m.Entry]:
			lines = append(lines, m.line)
		case m.Verdict == entries.Gone && held[m.Entry]:
			lines, held[m.Entry] = append(lines, m.line), false
		}
	}
	return lines
}
