package events

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/streams"
)

const (
	streamName    = "CADRE"
	subjectRoot   = "cadre"
	standInBucket = "cadre-erased"
	// leadPoll is how often a cluster is asked again for what it should have.
	leadPoll = 50 * time.Millisecond
)

// Log is the stream of events. It is safe for concurrent use.
type Log struct {
	js       jetstream.JetStream
	stream   *streams.Stream
	standIns *streams.Bucket
	erasing  sync.Mutex
	// ownErasure is the last erasure that was appended through this Log.
	ownErasure atomic.Uint64
}

// Open opens the log, creates it if there is none, and sees that it has at least that many replicas.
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

func open(ctx context.Context, js jetstream.JetStream, replicas int) (l *Log, err error) {
	l = &Log{js: js}
	if l.stream, err = streams.Open(ctx, js, jetstream.StreamConfig{
		Name:               streamName,
		Description:        "Cadre's history. Nothing else holds it.",
		Subjects:           []string{subjectRoot + ".>"},
		Replicas:           replicas,
		AllowAtomicPublish: true,
		// DenyDelete would block erasure, and cannot be undone.
		DenyPurge: true,
	}); err != nil {
		return nil, err
	}
	if !l.stream.Opened().Config.AllowAtomicPublish {
		return nil, fmt.Errorf("the stream %s does not allow atomic batches, which need NATS 2.12 or later", streamName)
	}
	l.standIns, err = streams.OpenBucket(ctx, js, streams.BucketConfig{Name: standInBucket, Replicas: l.Replicas(), Shreddable: true})
	return l, err
}

// Replicas is how many servers held the log when it was opened.
func (l *Log) Replicas() int { return l.stream.Opened().Config.Replicas }

// Last gives the sequence of the newest event, or 0 for an empty log. It is
// the leader's answer, so it counts every write acknowledged before the call.
func (l *Log) Last(ctx context.Context) (Seq, error) {
	last, err := l.stream.Last(ctx)
	if err != nil {
		return 0, fmt.Errorf("ask for the end of the log: %w", err)
	}
	return Seq(last), nil
}

// reaches reports whether the log is as long as seq. A follower may show an event before its leader does, and a deposed leader never.
func (l *Log) reaches(ctx context.Context, seq Seq) (bool, error) {
	for deadline := time.Now().Add(streams.MaxDeposed); ; time.Sleep(leadPoll) {
		last, err := l.Last(ctx)
		if err != nil || last >= seq || l.Replicas() == 1 || time.Now().After(deadline) {
			return last >= seq, err
		}
	}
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
	if long, err := l.reaches(ctx, p.Seq); !long {
		return false, err
	}
	e, err := l.Get(ctx, p.Seq)
	return err == nil && e.Hash == p.Hash, err
}

// message gives the bytes of an event, or of its stand-in. A cluster's answer that there is
// neither may be a deposed leader's, so it counts only once it has outlasted such a one.
func (l *Log) message(ctx context.Context, seq Seq) ([]byte, error) {
	for deadline := time.Now().Add(streams.MaxDeposed); ; time.Sleep(leadPoll) {
		message, err := l.lookUp(ctx, seq)
		if !errors.Is(err, ErrDamaged) || l.Replicas() == 1 || time.Now().After(deadline) {
			return message, err
		}
		if _, err := l.Last(ctx); err != nil {
			return nil, err
		}
	}
}

func (l *Log) lookUp(ctx context.Context, seq Seq) ([]byte, error) {
	stored, err := l.stream.Get(ctx, uint64(seq))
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
