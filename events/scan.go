package events

import (
	"context"
	"errors"
	"time"
)

// visitor takes an event and the size of its message.
type visitor func(e *Event, size int) error

// scan reads through consumers, for speed, and trusts none. One skips missing messages without a word,
// dies with its server, and waits for ever at a last event that was deleted or cannot be read.
// Whatever it does not bring is fetched from the leader, and then another is made.
func (l *Log) scan(ctx context.Context, at Position, until Seq, visit visitor) (err error) {
	for at.Seq < until {
		if at, err = l.consume(ctx, at, until, visit); err != nil || at.Seq >= until {
			return err
		}
		last, err := l.Last(ctx)
		if err != nil {
			return err
		}
		if last <= at.Seq {
			time.Sleep(retryPause)
		} else if at, err = l.fetch(ctx, at, min(last, until, at.Seq+MaxBatch), visit); err != nil {
			return err
		}
	}
	return nil
}

// consume reads through one consumer. If that fails or sticks, it returns early with no error.
func (l *Log) consume(ctx context.Context, at Position, until Seq, visit visitor) (Position, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	messages, err := l.pull(ctx, at.Seq+1)
	if err != nil {
		return at, ctx.Err()
	}

	for at.Seq < until {
		message, err := messages.next(ctx)
		if ctx.Err() != nil {
			return at, ctx.Err()
		} else if errors.Is(err, errIdle) {
			if last, err := l.Last(ctx); err != nil || last > at.Seq {
				return at, err
			}
			continue
		} else if err != nil {
			return at, nil
		}
		meta, err := message.Metadata()
		if err != nil {
			return at, err
		}
		seq := Seq(meta.Sequence.Stream)
		if at, err = l.fetch(ctx, at, min(seq-1, until), visit); err != nil {
			return at, err
		}
		if at.Seq < until && seq > at.Seq {
			if at, err = l.step(ctx, at, message.Data(), visit); err != nil {
				return at, err
			}
		}
	}
	return at, nil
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
