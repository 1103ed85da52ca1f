package events

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName    = "CADRE"
	subjectRoot   = "cadre"
	standInBucket = "cadre-erased"
)

// Log is the stream of events. It is safe for concurrent use.
type Log struct {
	js       jetstream.JetStream
	stream   jetstream.Stream
	standIns jetstream.KeyValue
	erasing  sync.Mutex
}

// Open opens the log, and creates it with that many replicas if there is none.
func Open(ctx context.Context, js jetstream.JetStream, replicas int) (*Log, error) {
	l, err := open(ctx, js, replicas)
	if err != nil {
		return nil, err
	}
	if unfinished, err := l.loadUnfinished(ctx); err != nil || unfinished {
		return nil, cmp.Or(err, errors.New("a restore of this site did not finish; run it again"))
	}
	return l, nil
}

func open(ctx context.Context, js jetstream.JetStream, replicas int) (*Log, error) {
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name:               streamName,
			Description:        "Cadre's history. Nothing else holds it.",
			Subjects:           []string{subjectRoot + ".>"},
			Storage:            jetstream.FileStorage,
			Replicas:           replicas,
			Discard:            jetstream.DiscardNew,
			AllowAtomicPublish: true,
			// DenyDelete would block erasure, and cannot be undone.
			DenyPurge: true,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("open the stream %s: %w", streamName, err)
	}
	if !stream.CachedInfo().Config.AllowAtomicPublish {
		return nil, fmt.Errorf("the stream %s does not allow atomic batches, which need NATS 2.12 or later", streamName)
	}
	standIns, err := js.KeyValue(ctx, standInBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		standIns, err = createStandIns(ctx, js, replicas)
	}
	if err != nil {
		return nil, fmt.Errorf("open the bucket %s: %w", standInBucket, err)
	}
	return &Log{js: js, stream: stream, standIns: standIns}, nil
}

// createStandIns makes the bucket as a plain stream, because the key-value API
// would forbid the secure deletion of a stand-in that a later erasure replaces.
func createStandIns(ctx context.Context, js jetstream.JetStream, replicas int) (jetstream.KeyValue, error) {
	_, err := js.CreateStream(ctx, jetstream.StreamConfig{
		Name:              "KV_" + standInBucket,
		Subjects:          []string{"$KV." + standInBucket + ".>"},
		MaxMsgsPerSubject: jetstream.KeyValueMaxHistory,
		Storage:           jetstream.FileStorage,
		Replicas:          replicas,
		Discard:           jetstream.DiscardNew,
		DenyPurge:         true,
	})
	if err != nil {
		return nil, err
	}
	return js.KeyValue(ctx, standInBucket)
}

// Last gives the sequence of the newest event, or 0 for an empty log.
func (l *Log) Last(ctx context.Context) (Seq, error) {
	// Stream.Info writes to its handle, so it cannot be called on the shared one.
	stream, err := l.js.Stream(ctx, streamName)
	if err != nil {
		return 0, fmt.Errorf("ask for the end of the log: %w", err)
	}
	return Seq(stream.CachedInfo().State.LastSeq), nil
}

// Get reads one event that is known to exist.
func (l *Log) Get(ctx context.Context, seq Seq) (*Event, error) {
	message, err := l.message(ctx, seq)
	if err != nil {
		return nil, err
	}
	return l.read(ctx, seq, message)
}

// Holds reports whether p is a place in this log's history.
func (l *Log) Holds(ctx context.Context, p Position) (bool, error) {
	if p.Seq == 0 {
		return true, nil
	}
	last, err := l.Last(ctx)
	if err != nil || p.Seq > last {
		return false, err
	}
	e, err := l.Get(ctx, p.Seq)
	return err == nil && e.Hash == p.Hash, err
}

// message gives the bytes of an event, or of its stand-in.
func (l *Log) message(ctx context.Context, seq Seq) ([]byte, error) {
	stored, err := l.stream.GetMsg(ctx, uint64(seq))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return l.standIn(ctx, seq)
	}
	if err != nil {
		return nil, fmt.Errorf("read event %d: %w", seq, err)
	}
	return stored.Data, nil
}

// read decodes a message and accounts for any text that it lacks.
func (l *Log) read(ctx context.Context, seq Seq, message []byte) (*Event, error) {
	e, err := decode(seq, message)
	if err != nil {
		return nil, err
	}
	return e, l.checkErasures(ctx, e)
}
