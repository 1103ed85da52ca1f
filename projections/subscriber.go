package projections

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"cadre/events"
	"cadre/internal/streams"
)

const (
	// After a failure a subscriber waits minBackoff, and twice as long each time up to maxBackoff.
	minBackoff = 100 * time.Millisecond
	maxBackoff = 5 * time.Second
	// smallBatch is the size from which a projection is catching up, and does not pause.
	smallBatch = 500
)

// ErrForeign says that a model was built from some other history than the log's.
var ErrForeign = errors.New("the log does not hold the last event of this read model")

// Check gives a model's position, once it has made sure that the log holds it.
func Check(ctx context.Context, log *events.Log, model Model) (events.Position, error) {
	at, err := model.Position(ctx)
	if err != nil {
		return at, err
	}
	holds, err := log.Holds(ctx, at)
	if err == nil && !holds {
		err = fmt.Errorf("%w (event %d)", ErrForeign, at.Seq)
	}
	return at, err
}

// delivery rides in a message's context, so that a batch is decoded only once.
type delivery struct {
	batch []*events.Event
	err   error
}

type deliveryKey struct{}

func deliveryOf(m *message.Message) *delivery {
	d, _ := m.Context().Value(deliveryKey{}).(*delivery)
	return d
}

// subscriber is a message.Subscriber for one model. The router keeps no order,
// so it hands over one batch and waits for the Ack. After any failure it starts
// again from the position that the model reports, and so never skips an event.
type subscriber struct {
	tail       *tail
	projection Projection
	logger     *slog.Logger
	fail       func(error)

	stop    context.CancelFunc
	running sync.WaitGroup
}

func (s *subscriber) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	ctx, s.stop = context.WithCancel(ctx)
	out := make(chan *message.Message)
	s.running.Go(func() {
		defer close(out)
		if hold := s.projection.Hold; hold != nil {
			hold(ctx, func(ctx context.Context) { s.run(ctx, out) })
		} else {
			s.run(ctx, out)
		}
	})
	return out, nil
}

func (s *subscriber) Close() error {
	if s.stop != nil {
		s.stop()
	}
	s.running.Wait()
	return nil
}

func (s *subscriber) run(ctx context.Context, out chan<- *message.Message) {
	var reported string
	for backoff := minBackoff; ; backoff = min(2*backoff, maxBackoff) {
		at, err := Check(ctx, s.tail.log, s.projection.Model)
		if err == nil {
			err = s.tail.follow(ctx, at, func(batch []*events.Event) error {
				if err := s.deliver(ctx, out, batch); err != nil {
					return err
				}
				if reported != "" {
					s.logger.Info("the read model is following the log again")
				}
				backoff, reported = minBackoff, ""
				return nil
			})
		}
		switch {
		case ctx.Err() != nil:
			return
		case errors.Is(err, events.ErrDamaged), errors.Is(err, ErrForeign) && !s.projection.Optional:
			s.fail(fmt.Errorf("the read model %q stopped: %w", s.projection.Name, err))
			return
		case err.Error() != reported:
			reported = err.Error()
			s.logger.Error("the read model is falling behind, and will keep trying", "error", err)
		}
		if streams.Passing(err) { // it has waited already, and reads wait for it once the log is back
			backoff = minBackoff
		}
		sleep(ctx, backoff)
	}
}

func (s *subscriber) deliver(ctx context.Context, out chan<- *message.Message, batch []*events.Event) error {
	d := &delivery{batch: batch}
	m := message.NewMessage(strconv.FormatInt(int64(batch[0].Seq), 10), nil)
	m.SetContext(context.WithValue(ctx, deliveryKey{}, d))
	select {
	case out <- m:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-m.Acked():
	case <-m.Nacked():
		return fmt.Errorf("events %d to %d: %w", batch[0].Seq, batch[len(batch)-1].Seq, d.err)
	case <-ctx.Done():
		return ctx.Err()
	}
	if s.projection.Pause > 0 && len(batch) < smallBatch {
		sleep(ctx, s.projection.Pause)
	}
	return nil
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
