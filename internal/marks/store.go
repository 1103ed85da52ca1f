package marks

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/streams"
)

const (
	bucket = "cadre-marks"
	// maxTries is how often a change is made again because another tab got in first.
	maxTries = 20
	// retryPause is added to the wait with each try. A cluster refuses a change while it stores another.
	retryPause = 2 * time.Millisecond
)

// Store is the bucket. It is safe for concurrent use.
type Store struct{ kv *streams.Bucket }

// Open opens the bucket, and creates it with that many replicas if it is missing.
func Open(ctx context.Context, js jetstream.JetStream, replicas int) (*Store, error) {
	kv, err := streams.OpenBucket(ctx, js, streams.BucketConfig{Name: bucket, Replicas: replicas})
	return &Store{kv}, err
}

// Remember keeps marks in memory, on a site with no other node. Watch must run.
func (s *Store) Remember() { s.kv.Remember() }

// Remove deletes the bucket, if there is one.
func Remove(ctx context.Context, js jetstream.JetStream) error {
	if err := js.DeleteKeyValue(ctx, bucket); !errors.Is(err, jetstream.ErrBucketNotFound) {
		return err
	}
	return nil
}

func key(user events.UserID) string { return strconv.FormatInt(int64(user), 10) }

// Of gives a user's marks. The anonymous visitor has none.
func (s *Store) Of(ctx context.Context, user events.UserID) (Marks, error) {
	m, _, err := s.get(ctx, user)
	return m, err
}

func (s *Store) get(ctx context.Context, user events.UserID) (m Marks, stored jetstream.KeyValueEntry, err error) {
	if user == 0 {
		return m, nil, nil
	}
	if stored, err = s.kv.Get(ctx, key(user)); errors.Is(err, jetstream.ErrKeyNotFound) {
		return m, nil, nil
	} else if err != nil {
		return m, nil, unreachable(err)
	}
	return m, stored, json.Unmarshal(stored.Value(), &m)
}

// Change alters a user's marks. change may be called more than once.
func (s *Store) Change(ctx context.Context, user events.UserID, change func(*Marks)) (err error) {
	for tries := range maxTries {
		if err = s.try(ctx, user, change); !streams.Conflict(err) {
			break
		}
		time.Sleep(time.Duration(tries) * retryPause)
	}
	if err != nil {
		return unreachable(err)
	}
	return nil
}

func (s *Store) try(ctx context.Context, user events.UserID, change func(*Marks)) error {
	m, stored, err := s.get(ctx, user)
	if err != nil || user == 0 {
		return err
	}
	change(&m)
	value, err := json.Marshal(m)
	switch {
	case err != nil:
	case stored == nil:
		_, err = s.kv.Create(ctx, key(user), value)
	case !bytes.Equal(value, stored.Value()):
		_, err = s.kv.Update(ctx, key(user), value, stored.Revision())
	}
	return err
}

// Forget removes a user's marks.
func (s *Store) Forget(ctx context.Context, user events.UserID) error {
	return s.kv.Purge(ctx, key(user))
}

// Watch reports each user whose marks change, on any node, until ctx ends.
func (s *Store) Watch(ctx context.Context, changed func(events.UserID)) {
	s.kv.Follow(ctx, func(v streams.Value) { changed(userOf(v)) }, func(time.Duration) {})
}

func userOf(stored streams.Value) events.UserID {
	id, _ := strconv.ParseInt(stored.Key, 10, 64)
	return events.UserID(id)
}

// Record is one user's marks, as a backup holds them.
type Record struct {
	User events.UserID `json:"user"`
	Marks
}

// Dump visits every user's marks. Those that change meanwhile come again.
func (s *Store) Dump(ctx context.Context, visit func(Record) error) error {
	return s.kv.Each(ctx, jetstream.AllKeys, func(stored streams.Value) error {
		r := Record{User: userOf(stored)}
		if err := json.Unmarshal(stored.Data, &r.Marks); err != nil {
			return err
		}
		return visit(r)
	})
}

// Load stores a record from Dump, for a log that ends at a position. A later mark would hide posts yet to come.
func (s *Store) Load(ctx context.Context, r Record, end events.Seq) error {
	r.Threads.cut(end)
	r.Conversations.cut(end)
	r.Notices = min(r.Notices, end)
	return s.Change(ctx, r.User, func(m *Marks) { *m = r.Marks })
}

func unreachable(err error) error {
	return fault.Wrap(err, fault.Unavailable, "the store of read marks is out of reach")
}
