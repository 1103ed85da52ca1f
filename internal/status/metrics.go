package status

import "github.com/prometheus/client_golang/prometheus"

// Collector gives Prometheus a new report at each scrape.
type Collector func() Report

// Describe names nothing, so that registering it makes no report.
func (Collector) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector.
func (report Collector) Collect(out chan<- prometheus.Metric) {
	// label is a name and a value, or nothing.
	emitter := func(kind prometheus.ValueType) func(name, help string, value float64, label ...string) {
		return func(name, help string, value float64, label ...string) {
			half := len(label) / 2
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc("cadre_"+name, help, label[:half], nil), kind, value, label[half:]...)
		}
	}
	gauge, counter, r := emitter(prometheus.GaugeValue), emitter(prometheus.CounterValue), report()

	gauge("build_info", "Always 1; the label has the version.", 1, "version", r.Version)
	gauge("ready", "Whether this node should get traffic.", flag(r.Unready == ""))
	gauge("log_up", "Whether the log answered.", flag(r.LogUp))
	gauge("log_position", "The last event on the log.", float64(r.Log))
	for _, p := range r.Projections {
		gauge("projection_up", "Whether the read model answered.", flag(p.Up), "projection", p.Name)
		gauge("projection_lag_events", "How many events the read model lacks.", float64(p.Lag), "projection", p.Name)
	}

	buckets := map[float64]uint64{}
	for i, bound := range bounds {
		buckets[bound] = r.Commits.within[i]
	}
	commits := prometheus.NewDesc("cadre_commit_seconds", "The time from a write's request until it is on disk.", nil, nil)
	out <- prometheus.MustNewConstHistogram(commits, r.Commits.Count, r.Commits.sum.Seconds(), buckets)

	gauge("sockets", "Open sockets.", float64(r.Sockets.Open))
	gauge("sockets_max", "How many sockets may be open.", float64(r.Sockets.Max))
	gauge("watches", "Watches on the open sockets.", float64(r.Sockets.Watches))
	counter("sockets_refused_total", "Sockets that a limit kept from opening.", float64(r.Sockets.Refused))
	for cause, n := range r.Sockets.Drops {
		counter("socket_drops_total", "Sockets that the server ended.", float64(n), "cause", cause)
	}
	for kind, n := range r.Limited {
		counter("rate_limited_total", "Requests that a rate limit refused.", float64(n), "limit", string(kind))
	}
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
