package projections_test

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections"
)

// flaky is a model that fails in each way that a store can, in turn.
type flaky struct {
	mu    sync.Mutex
	at    events.Position
	held  []events.Seq
	calls int
	dead  bool
}

var errStore = errors.New("the store failed")

func (m *flaky) Position(context.Context) (events.Position, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.dead {
		return events.Position{}, errStore
	}
	return m.at, nil
}

func (m *flaky) Apply(_ context.Context, batch []*events.Event) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch m.calls++; m.calls % 8 {
	case 1, 2, 3, 4: // more in a row than the router retries
		return errStore
	case 5:
		panic("the store panicked")
	}
	for _, e := range batch {
		if e.Seq > m.at.Seq {
			m.held, m.at = append(m.held, e.Seq), e.Position()
		}
	}
	if m.calls%8 == 6 {
		return errStore // stored, but the answer was lost
	}
	return nil
}

func TestAFailingModelGetsEveryEventInOrderAndADeadOneDelaysNobody(t *testing.T) {
	s := testkit.Start(t, testkit.Options{})
	model := &flaky{}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- projections.Run(ctx, s.Log, prometheus.NewRegistry(), slog.New(slog.DiscardHandler),
			projections.Projection{Name: "flaky", Model: model}, projections.Projection{Name: "dead", Model: &flaky{dead: true}})
	}()
	ann := s.User("ann")
	for range 3 {
		last := ann.Post(0, "x").Version
		testkit.Eventually(t, "the model has caught up", func() bool {
			at, _ := model.Position(ctx)
			return at.Seq == last
		})
	}
	cancel()
	testkit.Check(t, <-ended)
	for i, seq := range model.held {
		if seq != events.Seq(i+1) {
			t.Fatalf("the model was given %v", model.held)
		}
	}
}

func TestAModelOfAnotherHistoryStopsTheSite(t *testing.T) {
	s := testkit.Start(t, testkit.Options{})
	for _, at := range []events.Position{{Seq: 3, Hash: "another"}, {Seq: 999}} {
		err := projections.Run(t.Context(), s.Log, prometheus.NewRegistry(), testkit.Logger(t),
			projections.Projection{Name: "foreign", Model: &flaky{at: at}})
		if !errors.Is(err, projections.ErrForeign) {
			t.Errorf("at %v: %v", at, err)
		}
	}
}

// gated is a model that takes a batch only when it is let.
type gated struct {
	flaky
	gate sync.Mutex
}

func (m *gated) Apply(_ context.Context, batch []*events.Event) error {
	m.gate.Lock()
	defer m.gate.Unlock()
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, e := range batch {
		m.held, m.at = append(m.held, e.Seq), e.Position()
	}
	return nil
}

func TestAModelThatFallsBehindTheOthersIsGivenEachEventOnce(t *testing.T) {
	s := testkit.Start(t, testkit.Options{})
	quick, slow := &gated{}, &gated{}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- projections.Run(ctx, s.Log, prometheus.NewRegistry(), testkit.Logger(t),
			projections.Projection{Name: "quick", Model: quick}, projections.Projection{Name: "slow", Model: slow})
	}()
	ann := s.User("ann")
	post := func(body string, models ...*gated) {
		last := ann.Post(0, body).Version
		for _, model := range models {
			testkit.Eventually(t, "the model has caught up", func() bool {
				at, _ := model.Position(ctx)
				return at.Seq == last
			})
		}
	}
	post("together", quick, slow)
	slow.gate.Lock()
	for range 20 { // more text than the models share
		post(strings.Repeat("x", 500<<10), quick)
	}
	slow.gate.Unlock()
	post("apart", quick, slow)
	post("together again", quick, slow)
	cancel()
	testkit.Check(t, <-ended)
	for _, model := range []*gated{quick, slow} {
		for i, seq := range model.held {
			if seq != events.Seq(i+1) {
				t.Fatalf("a model was given %v", model.held)
			}
		}
	}
}
