// Package projections feeds the log to the read models, as handlers on a
// Watermill router. Each model has a folder of its own, with its queries.
package projections

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/components/metrics"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/prometheus/client_golang/prometheus"

	"cadre/events"
)

const (
	// A failed batch is tried again this often before its model's position is read anew.
	maxRetries = 2
	retryPause = 50 * time.Millisecond
)

// Model is a read model.
type Model interface {
	// Position is the last event that the model holds.
	Position(ctx context.Context) (events.Position, error)
	// Apply stores a batch together with its position, or nothing. It passes
	// over the events that it holds already, and changes none: models share them.
	Apply(ctx context.Context, batch []*events.Event) error
}

// Projection is a model with the way that it is fed.
type Projection struct {
	Name  string
	Model Model
	// Pause is the least time from one small batch to the next, for a store that likes few large writes.
	Pause time.Duration
	// Optional keeps the others running when this model does not match the log.
	Optional bool
	// Hold, if set, runs the feeding only while it is this process's turn, for a store that nodes share.
	Hold func(ctx context.Context, feed func(context.Context))
}

// Run keeps each model up with the log, at its own pace, until ctx ends. It
// fails if the log is damaged or a required model holds some other history.
func Run(ctx context.Context, log *events.Log, registry prometheus.Registerer, logger *slog.Logger, all ...Projection) error {
	// The subscriber reports failures, with the event that they concern.
	quiet := watermill.NopLogger{}
	router, err := message.NewRouter(message.RouterConfig{}, quiet)
	if err != nil {
		return err
	}
	builder := metrics.NewPrometheusMetricsBuilder(registry, "cadre", "projection")
	router.AddMiddleware(
		noteFailure,
		builder.NewRouterMiddleware().Middleware,
		middleware.Retry{MaxRetries: maxRetries, InitialInterval: retryPause, MaxInterval: retryPause, Multiplier: 1}.Middleware,
		middleware.Recoverer,
	)

	running, stop := context.WithCancelCause(ctx)
	var reading sync.WaitGroup
	defer reading.Wait()
	defer stop(nil)
	shared := newTail(log)
	reading.Go(func() { shared.run(running) })
	for _, p := range all {
		feed := &subscriber{tail: shared, projection: p, logger: logger.With("projection", p.Name), fail: stop}
		router.AddConsumerHandler(p.Name, p.Name, feed, func(m *message.Message) error {
			return p.Model.Apply(m.Context(), deliveryOf(m).batch)
		})
	}
	if err := router.Run(running); err != nil {
		return fmt.Errorf("run the projections: %w", err)
	}
	if cause := context.Cause(running); !errors.Is(cause, context.Cause(ctx)) {
		return cause
	}
	return nil
}

// noteFailure tells the subscriber why a batch was refused, which a Nack cannot.
func noteFailure(next message.HandlerFunc) message.HandlerFunc {
	return func(m *message.Message) ([]*message.Message, error) {
		produced, err := next(m)
		deliveryOf(m).err = err
		return produced, err
	}
}
