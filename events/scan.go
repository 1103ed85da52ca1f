package events

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// pullEvents and pullBytes bound each request of a reader. It holds at most one undecoded.
	pullEvents = 2000
	pullBytes  = 4 << 20
	// idleCheck is how long a consumer may be silent before the log is asked whether it has more.
	idleCheck = time.Second
	// consumerTimeout is how long a consumer may take to be made. A cluster may put it on a server that has just died.
	consumerTimeout = 2 * time.Second
	// abandonedAfter is when the server drops a consumer that nobody reads.
	abandonedAfter = 10 * time.Second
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
	messages, err := l.consumer(ctx, at.Seq+1)
	if err != nil {
		return at, ctx.Err()
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()

	for at.Seq < until {
		message, err := messages.Next(jetstream.NextMaxWait(idleCheck))
		if ctx.Err() != nil {
			return at, ctx.Err()
		} else if errors.Is(err, nats.ErrTimeout) {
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

func (l *Log) consumer(ctx context.Context, first Seq) (jetstream.MessagesContext, error) {
	ctx, cancel := context.WithTimeout(ctx, consumerTimeout)
	defer cancel()
	consumer, err := l.js.CreateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: uint64(first),
		AckPolicy: jetstream.AckNonePolicy, Replicas: 1, MemoryStorage: true, InactiveThreshold: abandonedAfter,
	})
	if err != nil {
		return nil, err
	}
	// The client has room for pullEvents messages, counting the one that ends each answer. Asking any sooner would overflow it.
	return consumer.Messages(jetstream.PullMaxMessagesWithBytesLimit(pullEvents, pullBytes), jetstream.PullThresholdMessages(1))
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
