package app

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/status"
	"cadre/internal/throttle"
	"cadre/realtime"
)

const (
	// surveyTimeout is how long a report waits for the log and the read models. It must come out while they are down.
	surveyTimeout = time.Second
	// surveyReuse is how long their answers are used again, so that scrapes put no load on them.
	surveyReuse = 250 * time.Millisecond
)

// monitor reports on a node that is serving.
type monitor struct {
	app     *App
	door    *door
	hub     *realtime.Hub
	limits  *throttle.Limits
	started time.Time

	mu       sync.Mutex
	progress status.Progress
	surveyed time.Time
}

func (m *monitor) metrics() http.Handler {
	own := prometheus.NewRegistry()
	own.MustRegister(status.Collector(m.report), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(prometheus.Gatherers{m.app.metrics, own}, promhttp.HandlerOpts{})
}

func (m *monitor) report() status.Report {
	r := status.Report{
		Version: status.Version(), Started: m.started, Progress: m.survey(),
		Commits: m.app.commits.Latencies(), Sockets: m.hub.Figures(), Limited: m.limits.Refused(),
	}
	if err := m.app.ready(m.door); err != nil {
		r.Unready = fault.From(err).Message
	}
	return r
}

func (m *monitor) survey() status.Progress {
	m.mu.Lock()
	defer m.mu.Unlock()
	if time.Since(m.surveyed) < surveyReuse {
		return m.progress
	}
	ctx, cancel := context.WithTimeout(context.Background(), surveyTimeout)
	defer cancel()

	now := status.Progress{Log: m.progress.Log, Projections: slices.Clone(m.progress.Projections)}
	if now.Projections == nil {
		now.Projections = make([]status.Projection, len(allModels))
	}
	var asking sync.WaitGroup
	asking.Go(func() {
		last, err := m.app.Log.Last(ctx)
		now.Log, now.LogUp = max(now.Log, last), err == nil
	})
	for i, name := range allModels {
		asking.Go(func() {
			p := &now.Projections[i]
			seq, err := m.app.reached(ctx, name)
			if p.Name, p.Up = name, err == nil; p.Up {
				p.Seq = seq
			}
		})
	}
	asking.Wait()
	for _, p := range now.Projections {
		now.Log = max(now.Log, p.Seq)
	}
	for i, p := range now.Projections {
		now.Projections[i].Lag = int64(now.Log - p.Seq)
	}
	m.progress, m.surveyed = now, time.Now()
	return now
}

// reached gives a read model's last event. It asks the audit store itself, which another node may be feeding.
func (a *App) reached(ctx context.Context, model string) (events.Seq, error) {
	var at events.Position
	var err error
	switch model {
	case entriesModel:
		at.Seq, _ = a.Entries.Applied()
	case activityModel:
		at.Seq = a.activity.Applied()
	case searchModel:
		at, err = a.search.Position(ctx)
	case auditModel:
		at, err = a.audit.Await(ctx, 0, 0)
	}
	return at.Seq, err
}
