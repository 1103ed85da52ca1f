package streams

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// openPatience allows for a cluster that is starting at the same time.
	openPatience = time.Minute
	// changeTimeout is how long one request to make or change a stream may take.
	changeTimeout = 5 * time.Second
)

// Open opens a stream, and creates it if it is missing. It gives one with fewer
// replicas than config more, and never takes any away. Many processes may do this at once.
func Open(ctx context.Context, js jetstream.JetStream, config jetstream.StreamConfig) (*Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, openPatience)
	defer cancel()
	config.Storage, config.Discard = jetstream.FileStorage, jetstream.DiscardNew
	for {
		handle, err := open(ctx, js, config)
		if err == nil {
			s := &Stream{js: js, handle: handle}
			s.Reached(s.Opened().State.LastSeq)
			return s, nil
		}
		again := Passing(err) || errors.Is(err, jetstream.ErrStreamNameAlreadyInUse)
		if again && pause(ctx, retryPause) {
			continue
		}
		if refusal, ok := errors.AsType[*jetstream.APIError](err); ok && refusal.ErrorCode == noPeers {
			err = fmt.Errorf("%d NATS servers must be running, with room on disk; start them, or lower --replicas: %w", config.Replicas, err)
		}
		return nil, fmt.Errorf("open the stream %s: %w", config.Name, err)
	}
}

func open(ctx context.Context, js jetstream.JetStream, want jetstream.StreamConfig) (jetstream.Stream, error) {
	// A direct read is quicker, but any replica answers it.
	want.AllowDirect = want.AllowDirect && !clustered(js)
	handle, err := ask(ctx, js, func(ctx context.Context) (jetstream.Stream, error) { return describe(ctx, js, want.Name) })
	changing, cancel := context.WithTimeout(ctx, changeTimeout)
	defer cancel()
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if _, err = js.CreateStream(changing, want); err == nil {
			handle, err = describeKnown(ctx, js, want.Name)
		}
	}
	if err != nil {
		return nil, err
	}
	have, cluster := handle.CachedInfo().Config, handle.CachedInfo().Cluster
	if cluster == nil || cluster.Name == "" || have.Replicas >= want.Replicas && !have.AllowDirect {
		return handle, nil
	}
	have.Replicas, have.AllowDirect = max(have.Replicas, want.Replicas), false
	return js.UpdateStream(changing, have)
}

// Attach gets one of the client's handles on a stream that is open.
func Attach[Handle any](ctx context.Context, s *Stream, get func(context.Context, string) (Handle, error), name string) (Handle, error) {
	return ask(ctx, s.js, func(ctx context.Context) (Handle, error) {
		handle, err := get(ctx, name)
		return handle, known(s.js, err)
	})
}
