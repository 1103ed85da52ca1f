package accounts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
)

// Record is one key of one bucket, as a backup holds it.
type Record struct {
	Bucket string `json:"bucket"`
	Key    string `json:"key"`
	Value  string `json:"value"`
}

// Dump visits every password hash and session.
func (a *Accounts) Dump(ctx context.Context, visit func(Record) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for _, bucket := range []jetstream.KeyValue{a.passwords, a.sessions} {
		watcher, err := bucket.WatchAll(ctx, jetstream.IgnoreDeletes())
		if err != nil {
			return err
		}
		for {
			stored, open := <-watcher.Updates()
			if !open {
				return errors.Join(fmt.Errorf("the reading of %s was cut short", bucket.Bucket()), ctx.Err())
			} else if stored == nil { // the end of what was there
				break
			}
			if err := visit(Record{bucket.Bucket(), stored.Key(), string(stored.Value())}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Stray reports whether a record is a password hash under none of the logins, or a session of none of the users.
func (r Record) Stray(logins map[string]bool, users map[events.UserID]bool) bool {
	prefix, _, _ := strings.Cut(r.Key, ".")
	user, _ := strconv.ParseInt(prefix, 10, 64)
	return r.Bucket == passwordBucket && !logins[r.Key] || r.Bucket == sessionBucket && !users[events.UserID(user)]
}

// Load stores a record from Dump. A session keeps its time of expiry.
func (a *Accounts) Load(ctx context.Context, r Record) (err error) {
	switch r.Bucket {
	case passwordBucket:
		_, err = a.passwords.PutString(ctx, r.Key, r.Value)
	case sessionBucket:
		var s Session
		if err = json.Unmarshal([]byte(r.Value), &s); err == nil && time.Until(s.Expires) > time.Second {
			_, err = a.sessions.Create(ctx, r.Key, []byte(r.Value), jetstream.KeyTTL(time.Until(s.Expires)))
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
