package events

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

const (
	// followEvents and followBytes bound what a follower holds decoded.
	followEvents = 4000
	followBytes  = 32 << 20
	// pullBytes bounds what it holds undecoded.
	pullBytes = 8 << 20
	// commandWait is how long a batch waits for the rest of its last command.
	// The rest is late only in a job of many parts.
	commandWait = 250 * time.Millisecond
	// heartbeat lets a follower notice that its consumer is gone.
	heartbeat = time.Second
	// idleCheck is how long a consumer may be silent before the log is asked whether it has more.
	idleCheck = 2 * time.Second
	// fewEvents is how many are quicker to fetch singly than through a consumer.
	fewEvents = 16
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

// visitor takes an event and the size of its message.
type visitor func(e *Event, size int) error

// scan reads through an ordered consumer. That skips missing messages without a
// word, so each gap is fetched by its sequence.
func (l *Log) scan(ctx context.Context, at Position, until Seq, visit visitor) error {
	consumer, err := l.js.OrderedConsumer(ctx, streamName, jetstream.OrderedConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:   uint64(at.Seq + 1),
		// The server drops an abandoned consumer after this long.
		InactiveThreshold: 10 * heartbeat,
	})
	if err != nil {
		return fmt.Errorf("follow the log: %w", err)
	}
	messages, err := consumer.Messages(jetstream.PullMaxBytes(pullBytes), jetstream.PullHeartbeat(heartbeat))
	if err != nil {
		return fmt.Errorf("follow the log: %w", err)
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()

	for at.Seq < until {
		message, err := messages.Next(jetstream.NextMaxWait(idleCheck))
		if ctx.Err() != nil {
			return ctx.Err()
		} else if errors.Is(err, nats.ErrTimeout) {
			if at, err = l.unstick(ctx, at, until, visit); err != nil {
				return err
			}
			continue
		} else if err != nil {
			return fmt.Errorf("follow the log after event %d: %w", at.Seq, err)
		}
		meta, err := message.Metadata()
		if err != nil {
			return fmt.Errorf("follow the log after event %d: %w", at.Seq, err)
		}
		seq := Seq(meta.Sequence.Stream)
		if at, err = l.fetch(ctx, at, min(seq-1, until), visit); err != nil {
			return err
		}
		if at.Seq < until && seq > at.Seq {
			if at, err = l.step(ctx, at, message.Data(), visit); err != nil {
				return err
			}
		}
	}
	return nil
}

// unstick fetches what a silent consumer should have brought. It would wait for
// ever at a last event that was deleted, or at one that the server cannot read.
func (l *Log) unstick(ctx context.Context, at Position, until Seq, visit visitor) (Position, error) {
	last, err := l.Last(ctx)
	if err != nil {
		return at, err
	}
	return l.fetch(ctx, at, min(last, until, at.Seq+MaxBatch), visit)
}

// fetch reads events one by one.
func (l *Log) fetch(ctx context.Context, at Position, until Seq, visit visitor) (Position, error) {
	for at.Seq < until {
		message, err := l.message(ctx, at.Seq+1)
		if err != nil {
			return at, err
		}
		if at, err = l.step(ctx, at, message, visit); err != nil {
			return at, err
		}
	}
	return at, nil
}

// step visits the message that should follow at.
func (l *Log) step(ctx context.Context, at Position, message []byte, visit visitor) (Position, error) {
	e, err := l.read(ctx, at.Seq+1, message)
	if err != nil {
		return at, err
	}
	if e.Prev != at.Hash {
		return at, damaged(e.Seq, "it does not follow event %d", at.Seq)
	}
	return e.Position(), visit(e, len(message))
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
		ripe := len(q.items) == 0 || len(batch) >= followEvents-MaxBatch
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
