package events

import (
	"context"
	"math"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

const (
	// followEvents and followBytes bound what a follower holds decoded.
	followEvents = 4000
	followBytes  = 10 << 20
	// ripeBytes ends a batch at its next whole command. What is left of followBytes holds any script's writes.
	ripeBytes = 4 << 20
	// commandWait is how long a batch waits for the rest of its last command.
	// The rest is late only in a job of many parts.
	commandWait = 250 * time.Millisecond
	// fewEvents is how many are quicker to fetch singly than through a consumer.
	fewEvents = 64
)

// Follow passes every event after a position to apply, in order and in batches,
// until ctx ends or apply fails. It checks the chain as it goes and never skips
// an event. A command that was appended at once arrives in one batch, unless
// the batch is full.
func (l *Log) Follow(ctx context.Context, after Position, apply func([]*Event) error) error {
	group, ctx := errgroup.WithContext(ctx)
	queue := &followQueue{items: make(chan queued, followEvents), room: semaphore.NewWeighted(followBytes)}
	var scanErr error
	group.Go(func() error {
		// The events before a damaged one are still applied.
		defer close(queue.items)
		scanErr = l.scan(ctx, after, math.MaxInt64, func(e *Event, size int) error { return queue.put(ctx, e, size) })
		return nil
	})
	group.Go(func() error {
		for ctx.Err() == nil {
			batch, size := queue.take()
			if len(batch) == 0 {
				return scanErr
			}
			if err := apply(batch); err != nil {
				return err
			}
			queue.room.Release(size)
		}
		return ctx.Err()
	})
	return group.Wait()
}

// Read passes the events after a position, up to and including until, to visit.
// They must exist. It checks the chain as Follow does.
func (l *Log) Read(ctx context.Context, after Position, until Seq, visit func(*Event) error) error {
	if until-after.Seq <= fewEvents {
		_, err := l.fetch(ctx, after, until, func(e *Event, _ int) error { return visit(e) })
		return err
	}
	return l.scan(ctx, after, until, func(e *Event, _ int) error { return visit(e) })
}

// followQueue lets decoding run ahead of applying, within bounds.
type followQueue struct {
	items chan queued
	room  *semaphore.Weighted
}

type queued struct {
	event *Event
	size  int64
}

func (q *followQueue) put(ctx context.Context, e *Event, size int) error {
	item := queued{e, min(int64(size), followBytes)}
	if err := q.room.Acquire(ctx, item.size); err != nil {
		return err
	}
	select {
	case q.items <- item:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// take waits for an event, and gives it with those that wait behind it. It
// gives none when the queue is closed.
func (q *followQueue) take() (batch []*Event, size int64) {
	for item, open := <-q.items; open; {
		batch, size = append(batch, item.event), size+item.size
		// A full batch still has room for the rest of one atomic append.
		ripe := len(q.items) == 0 || len(batch) >= followEvents-MaxBatch || size >= ripeBytes
		if item.event.Last && ripe || len(batch) == followEvents {
			break
		}
		if len(q.items) > 0 {
			item, open = <-q.items
			continue
		}
		select {
		case item, open = <-q.items:
		case <-time.After(commandWait):
			open = false
		}
	}
	return batch, size
}
