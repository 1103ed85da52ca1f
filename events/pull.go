package events

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// pullEvents and pullBytes bound each request of a reader. It holds at most one undecoded.
	pullEvents = 2000
	pullBytes  = 4 << 20
	// idleCheck is how long a consumer may be silent before the log is asked whether it has more.
	idleCheck = time.Second
	// consumerTimeout is how long a consumer may take to be made. A cluster may put it on a server that has just died.
	consumerTimeout = 2 * time.Second
	// abandonedAfter is when the server drops a consumer that nobody reads.
	abandonedAfter = 10 * time.Second
)

var errIdle = errors.New("the consumer brings nothing")

// puller reads a consumer, one request after another. The client's own iterator
// has no room for the status that ends a full answer, and drops messages when it is busy.
type puller struct {
	consumer jetstream.Consumer
	// answer is nil between requests, and fruitful says that it has brought a message.
	answer   jetstream.MessageBatch
	fruitful bool
}

func (l *Log) pull(ctx context.Context, first Seq) (*puller, error) {
	ctx, cancel := context.WithTimeout(ctx, consumerTimeout)
	defer cancel()
	consumer, err := l.js.CreateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: uint64(first),
		AckPolicy: jetstream.AckNonePolicy, Replicas: 1, MemoryStorage: true, InactiveThreshold: abandonedAfter,
	})
	return &puller{consumer: consumer}, err
}

// next gives a message, or errIdle. A request that it leaves open ends with ctx.
func (p *puller) next(ctx context.Context) (_ jetstream.Msg, err error) {
	for {
		if p.answer == nil {
			if p.answer, err = p.consumer.Fetch(pullEvents, jetstream.FetchMaxBytes(pullBytes), jetstream.FetchContext(ctx)); err != nil {
				return nil, err
			}
			p.fruitful = false
		}
		messages := p.answer.Messages()
		var idle <-chan time.Time
		if len(messages) == 0 {
			idle = time.After(idleCheck)
		}
		select {
		case <-idle:
			return nil, errIdle
		case message, open := <-messages:
			if open {
				p.fruitful = true
				return message, nil
			}
		}
		if err, p.answer = p.answer.Error(), nil; err != nil || !p.fruitful {
			return nil, cmp.Or(err, errIdle)
		}
	}
}
