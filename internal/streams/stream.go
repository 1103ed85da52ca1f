package streams

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// maxUnheard is less than the 4 seconds for which a follower waits before it calls an election.
	maxUnheard = 3500 * time.Millisecond
	// MaxDeposed is how long a leader that was cut off or paused may go on answering from its old
	// copy. The new leader hears the same requests, and a client gets whichever answer comes first.
	MaxDeposed = 20 * time.Second
)

// Stream is an open stream. It is safe for concurrent use.
type Stream struct {
	js     jetstream.JetStream
	handle jetstream.Stream
	end    highWater
}

// Opened describes the stream as it was at Open.
func (s *Stream) Opened() *jetstream.StreamInfo { return s.handle.CachedInfo() }

// Last gives the sequence of the newest message, which is no older than any write acknowledged before the call.
func (s *Stream) Last(ctx context.Context) (uint64, error) {
	return ask(ctx, s.js, func(ctx context.Context) (uint64, error) {
		floor := s.end.at(time.Now())
		now, err := describe(ctx, s.js, s.Opened().Config.Name)
		if err != nil {
			return 0, known(s.js, err)
		}
		info := now.CachedInfo()
		// A leader that wakes from a pause finds its followers' old messages, and takes them for new.
		if info.Config.Replicas > 1 && info.State.LastSeq < floor {
			return 0, errNoLeader
		}
		s.Reached(info.State.LastSeq)
		return info.State.LastSeq, nil
	})
}

// Reached notes a sequence that a leader has acknowledged, so that Last believes no answer before it.
func (s *Stream) Reached(seq uint64) { s.end.raise(seq, time.Now()) }

func describeKnown(ctx context.Context, js jetstream.JetStream, name string) (jetstream.Stream, error) {
	return ask(ctx, js, func(ctx context.Context) (jetstream.Stream, error) {
		handle, err := describe(ctx, js, name)
		return handle, known(js, err)
	})
}

func describe(ctx context.Context, js jetstream.JetStream, name string) (jetstream.Stream, error) {
	handle, err := js.Stream(ctx, name)
	if err == nil && !fromLeader(handle.CachedInfo()) {
		return nil, errNoLeader
	}
	return handle, err
}

// fromLeader rules out two answers that may be stale. With no leader, any replica
// describes its own copy. A leader that is cut off goes on answering.
func fromLeader(info *jetstream.StreamInfo) bool {
	if info.Config.Replicas <= 1 {
		return true
	}
	if info.Cluster == nil || info.Cluster.LeaderSince == nil {
		return false
	}
	heard := 1
	for _, peer := range info.Cluster.Replicas {
		// Zero means never.
		if peer.Active > 0 && peer.Active < maxUnheard {
			heard++
		}
	}
	return heard > info.Config.Replicas/2
}

// Get reads a message, or gives jetstream.ErrMsgNotFound.
func (s *Stream) Get(ctx context.Context, seq uint64) (*jetstream.RawStreamMsg, error) {
	return ask(ctx, s.js, func(ctx context.Context) (*jetstream.RawStreamMsg, error) { return s.handle.GetMsg(ctx, seq) })
}

// Newest reads the last message on a subject, or gives jetstream.ErrMsgNotFound.
func (s *Stream) Newest(ctx context.Context, subject string) (*jetstream.RawStreamMsg, error) {
	return ask(ctx, s.js, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return s.handle.GetLastMsgForSubject(ctx, subject)
	})
}

// Each visits, in order, the messages after a sequence whose subjects match a pattern.
// It uses no consumer, which NATS might put on a follower.
func (s *Stream) Each(ctx context.Context, after uint64, pattern string, visit func(*jetstream.RawStreamMsg) error) error {
	for {
		message, err := ask(ctx, s.js, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
			return s.handle.GetMsg(ctx, after+1, jetstream.WithGetMsgSubject(pattern))
		})
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(message); err != nil {
			return err
		}
		after = message.Sequence
	}
}

// Shred overwrites a message on disk, unless it is gone already.
func (s *Stream) Shred(ctx context.Context, seq uint64) error {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	err := s.handle.SecureDeleteMsg(limited, seq)
	if err != nil {
		if _, readErr := s.Get(ctx, seq); errors.Is(readErr, jetstream.ErrMsgNotFound) {
			return nil
		}
	}
	return err
}
