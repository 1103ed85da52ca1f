package accounts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/streams"
)

// Record is one key of one bucket, as a backup holds it.
type Record struct {
	Bucket string `json:"bucket"`
	Key    string `json:"key"`
	Value  string `json:"value"`
}

// Hashes gives every password hash, by its login.
func (a *Accounts) Hashes(ctx context.Context) (map[string]string, error) {
	hashes := map[string]string{}
	return hashes, a.passwords.Each(ctx, jetstream.AllKeys, func(stored streams.Value) error {
		hashes[stored.Key] = string(stored.Data)
		return nil
	})
}

// Dump visits every password hash and session, and the earlier hashes that have been discarded since.
func (a *Accounts) Dump(ctx context.Context, earlier map[string]string, visit func(Record) error) error {
	hashes, err := a.Hashes(ctx)
	if err != nil {
		return err
	}
	maps.Copy(hashes, earlier)
	for login, hash := range hashes {
		if err := visit(Record{passwordBucket, login, hash}); err != nil {
			return err
		}
	}
	return a.sessions.Each(ctx, jetstream.AllKeys, func(stored streams.Value) error {
		return visit(Record{sessionBucket, stored.Key, string(stored.Data)})
	})
}

// Stray reports whether a record is a password hash under none of the logins, a session of none of the
// users, or one granted after the log's head, which a revocation at an earlier position would not end.
func (r Record) Stray(logins map[string]bool, users map[events.UserID]bool, head events.Seq) bool {
	if r.Bucket != sessionBucket {
		return r.Bucket == passwordBucket && !logins[r.Key]
	}
	var s Session
	return json.Unmarshal([]byte(r.Value), &s) == nil && (!users[s.User] || s.Seq > head)
}

// Load stores a record from Dump. A session keeps its time of expiry.
func (a *Accounts) Load(ctx context.Context, r Record) (err error) {
	switch r.Bucket {
	case passwordBucket:
		_, err = a.passwords.PutString(ctx, r.Key, r.Value)
	case sessionBucket:
		s := Session{ID: r.Key}
		if err = json.Unmarshal([]byte(r.Value), &s); err == nil {
			err = a.store(ctx, s, []byte(r.Value))
		}
	default:
		err = fmt.Errorf("there is no bucket %q", r.Bucket)
	}
	if errors.Is(err, jetstream.ErrKeyExists) {
		return nil
	}
	return err
}

// Remove deletes both buckets.
func Remove(ctx context.Context, js jetstream.JetStream) (err error) {
	for _, name := range []string{passwordBucket, sessionBucket} {
		if failed := js.DeleteKeyValue(ctx, name); !errors.Is(failed, jetstream.ErrBucketNotFound) {
			err = errors.Join(err, failed)
		}
	}
	return err
}
