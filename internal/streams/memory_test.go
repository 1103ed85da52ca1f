package streams_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/streams"
	"cadre/internal/testkit"
)

func TestARememberedKeyFollowsEveryWrite(t *testing.T) {
	ctx := t.Context()
	b, err := streams.OpenBucket(ctx, startObjects(t).js, streams.BucketConfig{Name: "keys", Replicas: 1})
	testkit.Check(t, err)
	b.Remember()
	expect := func(want string, err error) {
		t.Helper()
		testkit.Check(t, err)
		got := "missing"
		if found, err := b.Get(ctx, "key"); !errors.Is(err, jetstream.ErrKeyNotFound) {
			testkit.Check(t, err)
			got = string(found.Value())
		}
		if got != want {
			t.Fatalf("the key is %s, want %s", got, want)
		}
	}
	expect("missing", nil)
	revision, err := b.Create(ctx, "key", []byte("created"))
	expect("created", err)
	_, err = b.Update(ctx, "key", []byte("updated"), revision)
	expect("updated", err)
	expect("missing", b.Purge(ctx, "key"))
	_, err = b.PutString(ctx, "key", "put")
	expect("put", err)

	// This stands for a write that lands after its caller has given up.
	_, err = b.KeyValue.PutString(ctx, "key", "late")
	expect("put", err)
	following, stop := context.WithTimeout(ctx, time.Minute)
	defer stop()
	b.Follow(following, func(streams.Value) {}, func(time.Duration) { stop() })
	expect("late", nil)
}
