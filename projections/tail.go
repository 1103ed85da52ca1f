package projections

import (
	"context"
	"errors"
	"slices"
	"sync"

	"cadre/events"
)

// A tail keeps at most this many events, and this many bytes of their text.
const (
	maxTailEvents = 3000
	maxTailText   = 8 << 20
)

// tail reads the end of the log once for all models, which share its events and must not change them.
// A model that it cannot serve reads the log by itself, and so meets for itself whatever stopped the tail.
type tail struct {
	log *events.Log

	mu      sync.Mutex
	running bool
	// kept holds the events after start.
	start events.Seq
	kept  []*events.Event
	text  int
	// moved closes at each change.
	moved chan struct{}
}

func newTail(log *events.Log) *tail { return &tail{log: log, moved: make(chan struct{})} }

// run follows the log until ctx ends, and starts again from its end after a failure.
func (t *tail) run(ctx context.Context) {
	for ; ctx.Err() == nil; sleep(ctx, maxBackoff) {
		if at, err := t.end(ctx); err == nil {
			t.change(func() { t.running, t.start = true, at.Seq })
			_ = t.log.Follow(ctx, at, t.push)
			t.change(func() { t.running, t.kept, t.text = false, nil, 0 })
		}
	}
}

func (t *tail) end(ctx context.Context) (events.Position, error) {
	last, err := t.log.Last(ctx)
	if err != nil || last == 0 {
		return events.Position{}, err
	}
	e, err := t.log.Get(ctx, last)
	if err != nil {
		return events.Position{}, err
	}
	return e.Position(), nil
}

func (t *tail) change(do func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	do()
	close(t.moved)
	t.moved = make(chan struct{})
}

func (t *tail) push(batch []*events.Event) error {
	t.change(func() {
		for _, e := range batch {
			t.kept, t.text = append(t.kept, e), t.text+textSize(e)
		}
		for len(t.kept) > maxTailEvents || t.text > maxTailText {
			oldest := t.kept[0]
			t.kept[0], t.kept, t.start, t.text = nil, t.kept[1:], oldest.Seq, t.text-textSize(oldest)
		}
	})
	return nil
}

func textSize(e *events.Event) (size int) {
	for _, text := range e.Text {
		size += len(text.Value)
	}
	return size
}

// after gives the events that follow a position, if it can serve a model that is there.
func (t *tail) after(at events.Position) (batch []*events.Event, moved <-chan struct{}, serves bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.running || at.Seq < t.start {
		return nil, nil, false
	}
	batch = slices.Clone(t.kept[min(int(at.Seq-t.start), len(t.kept)):])
	return batch, t.moved, len(batch) == 0 || batch[0].Prev == at.Hash
}

var errJoined = errors.New("the tail is reached")

// follow is Log.Follow, from the tail whenever it can be.
func (t *tail) follow(ctx context.Context, at events.Position, apply func([]*events.Event) error) (err error) {
	advance := func(batch []*events.Event) error {
		at = batch[len(batch)-1].Position()
		return apply(batch)
	}
	for err == nil || errors.Is(err, errJoined) {
		switch batch, moved, serves := t.after(at); {
		case !serves:
			err = t.log.Follow(ctx, at, func(batch []*events.Event) error {
				if err := advance(batch); err != nil {
					return err
				} else if _, _, serves := t.after(at); serves {
					return errJoined
				}
				return nil
			})
		case len(batch) > 0:
			err = advance(batch)
		default:
			select {
			case <-moved:
			case <-ctx.Done():
				err = ctx.Err()
			}
		}
	}
	return err
}
