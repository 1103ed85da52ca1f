package testkit

import (
	"io"
	"net/http"
	"strings"
)

// Metrics scrapes the site.
func (s *Site) Metrics() string {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.URL+"/metrics", nil)
	Check(s.t, err)
	response, err := transport.RoundTrip(request)
	Check(s.t, err)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	Check(s.t, err)
	return string(text)
}

// AwaitMetric waits until the metrics have each of these lines.
func (s *Site) AwaitMetric(lines ...string) {
	s.t.Helper()
	for _, line := range lines {
		Eventually(s.t, "the metrics have "+line, func() bool { return strings.Contains(s.Metrics(), "\n"+line+"\n") })
	}
}
