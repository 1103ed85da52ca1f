package streams

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// pollEvery is how often Follow asks for changes.
const pollEvery = 250 * time.Millisecond

// Bucket is a key-value bucket. Read it with the methods declared here: the
// embedded watches and listings may be served by a follower.
type Bucket struct {
	jetstream.KeyValue
	Stream *Stream
	prefix string
	memory memory
}

// BucketConfig says how a missing bucket is made.
type BucketConfig struct {
	Name     string
	Replicas int
	// Markers, if set, lets keys expire, and is how long the bucket remembers that one did.
	Markers time.Duration
	// Shreddable keeps a key's old values, and lets them be overwritten on disk.
	Shreddable bool
}

// OpenBucket is Open for a bucket. It is made as a plain stream, because the
// key-value API would turn direct reads on and forbid secure deletion.
func OpenBucket(ctx context.Context, js jetstream.JetStream, config BucketConfig) (b *Bucket, err error) {
	b = &Bucket{prefix: "$KV." + config.Name + "."}
	stream := jetstream.StreamConfig{
		Name: "KV_" + config.Name, Subjects: []string{b.prefix + ">"}, Replicas: config.Replicas,
		AllowMsgTTL: config.Markers > 0, SubjectDeleteMarkerTTL: config.Markers,
	}
	if config.Shreddable {
		stream.MaxMsgsPerSubject, stream.DenyPurge = jetstream.KeyValueMaxHistory, true
	} else {
		stream.MaxMsgsPerSubject, stream.AllowRollup, stream.DenyDelete, stream.AllowDirect = 1, true, true, true
	}
	if b.Stream, err = Open(ctx, js, stream); err != nil {
		return nil, err
	}
	if b.KeyValue, err = Attach(ctx, b.Stream, js.KeyValue, config.Name); err != nil {
		return nil, fmt.Errorf("open the bucket %s: %w", config.Name, err)
	}
	return b, nil
}

// Value is one revision of a key.
type Value struct {
	Key      string
	Data     []byte
	Revision uint64
	// Removed says that the key was deleted, or expired.
	Removed bool
}

func (b *Bucket) each(ctx context.Context, after uint64, keys string, visit func(Value) error) error {
	return b.Stream.Each(ctx, after, b.prefix+keys, func(m *jetstream.RawStreamMsg) error {
		removed := m.Header.Get("KV-Operation") != "" || m.Header.Get(jetstream.MarkerReasonHeader) != ""
		return visit(Value{strings.TrimPrefix(m.Subject, b.prefix), m.Data, m.Sequence, removed})
	})
}

// Each visits the stored values of the keys that match a pattern, oldest first. A key that changes meanwhile comes again.
func (b *Bucket) Each(ctx context.Context, keys string, visit func(Value) error) error {
	return b.each(ctx, 0, keys, func(v Value) error {
		if v.Removed {
			return nil
		}
		return visit(v)
	})
}

// Follow reports each change since the bucket was opened, until ctx ends. It keeps its
// place itself, so an outage only delays it. lapsed is told how long each round took.
func (b *Bucket) Follow(ctx context.Context, changed func(Value), lapsed func(time.Duration)) {
	after, reached := b.Stream.Opened().State.LastSeq, time.Now()
	for pause(ctx, pollEvery) {
		if b.each(ctx, after, jetstream.AllKeys, func(v Value) error {
			after = v.Revision
			b.memory.forget(v.Key)
			changed(v)
			return nil
		}) == nil {
			lapsed(time.Since(reached))
			reached = time.Now()
		}
	}
}
