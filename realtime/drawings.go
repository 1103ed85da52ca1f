package realtime

import (
	"cmp"
	"context"
	"maps"
	"sync"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/octavia"
	"cadre/internal/throttle"
	"cadre/projections/entries"
)

const (
	// maxDrawings is how many entries one socket may have drawn.
	maxDrawings = 8
	// maxMode is the longest name that a mode can have, in bytes.
	maxMode = 64
	// drawPause gathers a burst of changes into one drawing.
	drawPause = 100 * time.Millisecond
	// drawShare is how long one entry may be drawn, for its various viewers, before the other entries have their turn.
	drawShare = 100 * time.Millisecond
)

// easel knows which sockets follow the output of which template or script. Its zero value is ready.
//
// Code may read what its viewer cannot, so a change never causes a message by
// itself: the entry is drawn again, and a socket is told only of a difference.
type easel struct {
	mu       sync.Mutex
	subjects map[subject]*canvas
	bySocket map[*socket]map[events.EntryID]subject
}

// subject is what sockets must have in common to share a drawing.
type subject struct {
	entry  events.EntryID
	mode   string
	viewer events.UserID
}

type canvas struct {
	// held is the digest of what each socket shows, and asked says that one has just joined. The easel's lock guards both.
	held  map[*socket]string
	asked bool

	// The rest belongs to keepDrawing. last keeps only what was read, and digest what it showed.
	due    bool
	last   entries.Drawing
	digest string
	now    time.Time
}

// drawn is the message that says how an entry now looks. It has no position, which would tell of hidden changes.
type drawn struct {
	Type     string         `json:"type"`
	ID       events.EntryID `json:"id"`
	Mode     string         `json:"mode"`
	HTML     string         `json:"html"`
	Tabs     []string       `json:"tabs,omitempty"`
	Plain    bool           `json:"plain,omitempty"`
	Children bool           `json:"children,omitempty"`
	Digest   string         `json:"digest"`
	Code     fault.Code     `json:"code,omitempty"`
}

func (h *Hub) draw(s *socket, r request) error {
	if err := h.cfg.Limits.Take(throttle.Run, s.session.Caller); err != nil {
		return err
	}
	e := &h.easel
	e.mu.Lock()
	defer e.mu.Unlock()
	e.drop(s, r.Entry)
	switch {
	case len(r.Mode) > maxMode || len(r.Digest) > maxMode:
		return fault.New(fault.Invalid, "a mode or a digest may be at most %d bytes", maxMode)
	case len(e.bySocket[s]) >= maxDrawings:
		return fault.New(fault.TooLarge, "a socket may have at most %d entries drawn", maxDrawings)
	case e.subjects == nil:
		e.subjects, e.bySocket = map[subject]*canvas{}, map[*socket]map[events.EntryID]subject{}
	}
	key := subject{r.Entry, cmp.Or(r.Mode, octavia.DefaultMode), s.session.User}
	if e.subjects[key] == nil {
		e.subjects[key] = &canvas{held: map[*socket]string{}}
	}
	if e.bySocket[s] == nil {
		e.bySocket[s] = map[events.EntryID]subject{}
	}
	e.bySocket[s][r.Entry] = key
	e.subjects[key].held[s], e.subjects[key].asked = r.Digest, true
	return nil
}

func (e *easel) undraw(s *socket, id events.EntryID) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.drop(s, id)
}

func (e *easel) forget(s *socket) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for id := range e.bySocket[s] {
		e.drop(s, id)
	}
	delete(e.bySocket, s)
}

func (e *easel) drop(s *socket, id events.EntryID) {
	if key, ok := e.bySocket[s][id]; ok {
		delete(e.bySocket[s], id)
		if delete(e.subjects[key].held, s); len(e.subjects[key].held) == 0 {
			delete(e.subjects, key)
		}
	}
}

// canvases gives all of them. One that a socket has joined is due, at the present time.
func (e *easel) canvases() map[subject]*canvas {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, c := range e.subjects {
		if c.asked {
			c.asked, c.due, c.now = false, true, time.Time{}
		}
	}
	return maps.Clone(e.subjects)
}

// keepDrawing makes one drawing at a time, so that followers never take more than one turn from the pages.
func (h *Hub) keepDrawing(ctx context.Context) {
	for seen, _ := h.cfg.Store.Applied(); ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(drawPause):
		}
		applied, _ := h.cfg.Store.Applied()
		all := h.easel.canvases()
		var churn entries.Churn
		if len(all) > 0 && applied > seen {
			var err error
			if churn, err = h.cfg.Store.Churn(ctx, seen, applied); err != nil {
				continue
			}
		}
		seen = applied
		spent := map[events.EntryID]time.Duration{}
		for key, c := range all {
			if c.due = c.due || churn.Affects(c.last); c.due && spent[key.entry] < drawShare && ctx.Err() == nil {
				start := time.Now()
				c.due = h.redraw(ctx, key, c) != nil
				spent[key.entry] += time.Since(start)
			}
		}
	}
}

func (h *Hub) redraw(ctx context.Context, key subject, c *canvas) error {
	// With the clock stopped, the mere passing of time cannot betray a hidden change.
	if !c.now.IsZero() {
		if m, err := h.paint(ctx, key, c, c.now); err != nil || m.Digest == c.digest {
			return err
		}
	}
	now := time.Now()
	m, err := h.paint(ctx, key, c, now)
	if err != nil {
		return err
	}
	// Someone who has been signed out by now must not be sent what was drawn since.
	applied, _ := h.cfg.Store.Applied()
	if err := h.reach(ctx, applied); err != nil {
		return err
	}
	c.digest, c.now = m.Digest, now
	line := encode(m)
	h.easel.mu.Lock()
	defer h.easel.mu.Unlock()
	for s, held := range c.held {
		if held != m.Digest {
			c.held[s] = m.Digest
			s.send(line)
		}
	}
	return nil
}

// paint draws a subject. A refusal is one of the ways that it can look.
func (h *Hub) paint(ctx context.Context, key subject, c *canvas, now time.Time) (drawn, error) {
	d, err := h.cfg.Store.Draw(ctx, octavia.Request{Entry: octavia.EntryID(key.entry), Mode: key.mode, Viewer: key.viewer, Now: now})
	m := drawn{Type: "drawn", ID: key.entry, Mode: key.mode, HTML: d.HTML, Tabs: d.Tabs, Plain: d.Plain, Children: d.DrewChildren, Digest: d.Digest()}
	if fault.Is(err, fault.NotFound) || fault.Is(err, fault.Forbidden) {
		m.Code, err = fault.From(err).Code, nil
		m.Digest = string(m.Code)
	}
	if d.HTML = ""; err == nil {
		c.last = d
	}
	return m, err
}
