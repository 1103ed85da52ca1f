// Package streams opens and reads JetStream's streams and buckets so that they
// are as right on a cluster as on one server. Every read is answered by the
// leader, since a follower may lag, and is repeated while there is none.
package streams

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// patience outlasts an election, which NATS begins 4 to 9 seconds after a leader falls silent.
	patience = 12 * time.Second
	// silence is how long a question may go unanswered. With no leader, nobody answers.
	silence    = 1500 * time.Millisecond
	retryPause = 100 * time.Millisecond
)

// JetStream's error codes.
const (
	notAvailable     jetstream.ErrorCode = 10008
	noPeers          jetstream.ErrorCode = 10005
	streamOffline    jetstream.ErrorCode = 10118
	batchIncomplete  jetstream.ErrorCode = 10176
	wrongSequence    jetstream.ErrorCode = 10071
	sequenceInFlight jetstream.ErrorCode = 10164
	idInFlight       jetstream.ErrorCode = 10158
)

var errNoLeader = errors.New("the stream has no leader that is in touch with most of its servers")

// ask repeats a request that does no harm twice, while its failure is Passing.
func ask[T any](ctx context.Context, js jetstream.JetStream, request func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	// A lone server that is silent has restarted or is slow, so it gets longer each time.
	for limit := silence; ; limit *= 2 {
		if clustered(js) {
			limit = silence
		}
		limit = min(limit, patience)
		attempt, cancel := context.WithTimeout(ctx, limit)
		answer, err := request(attempt)
		cancel()
		if !Passing(err) || !pause(ctx, retryPause) {
			return answer, err
		}
	}
}

func clustered(js jetstream.JetStream) bool { return js.Conn().ConnectedClusterName() != "" }

// known is for a question about a stream that is known to exist. A replica that is still making its copy denies it.
func known(js jetstream.JetStream, err error) error {
	if clustered(js) && (errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrBucketNotFound)) {
		return fmt.Errorf("%w: %s", errNoLeader, err.Error())
	}
	return err
}

// pause reports whether ctx outlived it.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// Passing recognises the failures that end when a server returns or a leader is elected.
func Passing(err error) bool {
	if err == nil {
		return false
	}
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		code := refusal.ErrorCode
		return code == notAvailable || code == noPeers || code == streamOffline || code == batchIncomplete || code == idInFlight ||
			refusal.Code == http.StatusTooManyRequests
	}
	for _, passing := range []error{
		errNoLeader, context.DeadlineExceeded, nats.ErrTimeout, nats.ErrNoResponders, jetstream.ErrNoStreamResponse,
		nats.ErrReconnectBufExceeded, nats.ErrConnectionReconnecting, nats.ErrDisconnected,
	} {
		if errors.Is(err, passing) {
			return true
		}
	}
	return false
}

// Conflict recognises the refusal of a write because another came first. A cluster has two codes for it.
func Conflict(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (refusal.ErrorCode == wrongSequence || refusal.ErrorCode == sequenceInFlight)
}
