package events

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/synadia-io/orbit.go/jetstreamext"

	"cadre/internal/streams"
)

// MaxBatch is the most events that one Append takes: JetStream's limit on an atomic batch.
const MaxBatch = 1000

const (
	attemptTimeout = 5 * time.Second
	// The pause between attempts grows from firstPause, which is enough for a rival's append to be stored.
	firstPause = 2 * time.Millisecond
	retryPause = 100 * time.Millisecond
)

// JetStream's answers when a batch repeats one that it holds, and when it could not write to disk.
const (
	duplicateInBatch jetstream.ErrorCode = 10201
	storeFailed      jetstream.ErrorCode = 10077
)

var (
	// ErrConflict says that another writer appended first. Nothing was stored.
	ErrConflict = errors.New("the log has moved on")
	// ErrUnknown says that the events may or may not have been stored.
	ErrUnknown = errors.New("the log did not confirm the write")
)

// Append stores all of the events or none, directly after the given position.
// It sets their Format, ID, Seq, Digests, Prev and Hash. When it returns nil
// they are on disk. An error other than ErrUnknown means that they are not.
//
// It retries until ctx ends, so ctx must have a deadline. A writer must wait
// for one Append before it starts the next.
func (l *Log) Append(ctx context.Context, after Position, batch []*Event) error {
	if len(batch) == 0 || len(batch) > MaxBatch {
		return fmt.Errorf("an append takes 1 to %d events, not %d", MaxBatch, len(batch))
	}
	messages, err := l.sealAll(after, batch)
	if err != nil {
		return err
	}
	if err = l.store(ctx, after, batch[0], messages); err != nil {
		return err
	}
	l.stream.Reached(uint64(batch[len(batch)-1].Seq))
	for i, message := range messages {
		if strings.HasSuffix(message.Subject, erasedSuffix) {
			l.ownErasure.Store(uint64(batch[i].Seq))
		}
	}
	return nil
}

// store publishes a batch until its outcome is known, or ctx ends.
func (l *Log) store(ctx context.Context, after Position, first *Event, messages []*nats.Msg) error {
	for doubt, pause := false, firstPause; ; pause = min(2*pause, retryPause) {
		err := l.publish(ctx, messages)
		if err == nil {
			return nil
		}
		refusal, refused := errors.AsType[*jetstream.APIError](err)
		refused = refused && !mayBeStored(refusal)
		switch {
		case refused && isConflict(refusal) && l.Replicas() > 1:
			doubt = true // a deposed leader refuses what the new one stores
		case refused && !doubt && isConflict(refusal):
			return ErrConflict
		case refused && !doubt && !streams.Passing(err):
			return fmt.Errorf("the log refused the write: %w", err)
		}
		// An attempt that went unanswered may have been stored. The event in our place tells.
		if doubt = doubt || !refused && !undelivered(err); doubt {
			if stored := l.successor(ctx, after); stored != nil && stored.ID == first.ID {
				return nil
			} else if stored != nil {
				return ErrConflict
			}
		}
		select {
		case <-ctx.Done():
			if !doubt {
				return fmt.Errorf("the log is out of reach: %w", err)
			}
			return fmt.Errorf("%w: %w", ErrUnknown, err)
		case <-time.After(pause):
		}
	}
}

// successor gives the event after a position, or nil if there is none or the log does not say.
func (l *Log) successor(ctx context.Context, after Position) *Event {
	message, err := l.lookUp(ctx, after.Seq+1)
	if err != nil {
		return nil
	}
	e, err := decode(after.Seq+1, message)
	if err != nil {
		return nil
	}
	return e
}

func (l *Log) sealAll(after Position, batch []*Event) ([]*nats.Msg, error) {
	const headerRoom = 1024
	messages := make([]*nats.Msg, len(batch))
	prev := after
	for i, e := range batch {
		data, err := e.seal(prev)
		if err != nil {
			return nil, fmt.Errorf("encode event %d: %w", prev.Seq+1, err)
		}
		if limit := l.js.Conn().MaxPayload(); int64(len(data)+headerRoom) > limit {
			return nil, fmt.Errorf("an event of %d bytes does not fit the NATS server's max_payload of %d", len(data), limit)
		}
		messages[i], prev = &nats.Msg{Subject: e.subject(), Data: data}, e.Position()
	}
	expect(messages[0], after.Seq)
	return messages, nil
}

// expect makes the server refuse a message, and the batch that it leads, unless the stream ends at last.
func expect(message *nats.Msg, last Seq) {
	message.Header = nats.Header{jetstream.ExpectedLastSeqHeader: {strconv.FormatInt(int64(last), 10)}}
}

func (l *Log) publish(ctx context.Context, messages []*nats.Msg) (err error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	if len(messages) == 1 {
		_, err = l.js.PublishMsg(ctx, messages[0])
	} else {
		_, err = jetstreamext.PublishMsgBatch(ctx, l.js, messages)
	}
	return err
}

// undelivered recognises the failures after which a message has surely reached no stream.
func undelivered(err error) bool {
	return errors.Is(err, nats.ErrReconnectBufExceeded) || errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse)
}

// mayBeStored recognises a failure of the disk, as against one of the stream's limits. Other
// replicas may have the message, and the bytes that were written may turn up at the next start.
func mayBeStored(refusal *jetstream.APIError) bool {
	return refusal.ErrorCode == storeFailed && !strings.HasPrefix(refusal.Description, "maximum ")
}

func isConflict(refusal *jetstream.APIError) bool {
	return streams.Conflict(refusal) || refusal.ErrorCode == duplicateInBatch
}
