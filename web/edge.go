package web

import (
	"bufio"
	"cmp"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"time"

	"cadre/web/internal/backend"
)

// edge is the outermost handler. It puts the client's address in place of a trusted
// proxy's, keeps /metrics from the public, and at the level debug logs each request.
func edge(p *proxies, logger *slog.Logger, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/metrics" && !p.inside(r) {
			http.Error(w, "metrics are served only to a private network, and not through a proxy", http.StatusForbidden)
			return
		}
		exchange, client := &backend.Exchange{Answer: w.Header()}, p.client(r)
		r = r.WithContext(exchange.Attach(r.Context()))
		r.RemoteAddr = netip.AddrPortFrom(client, 0).String()
		if !logger.Enabled(r.Context(), slog.LevelDebug) {
			next.ServeHTTP(w, r)
			return
		}
		answer, began := &recorder{ResponseWriter: w, status: http.StatusOK}, time.Now()
		next.ServeHTTP(answer, r)
		logger.Debug("request", "route", cmp.Or(exchange.Route, "none"), "status", answer.status,
			"seconds", time.Since(began).Seconds(), "address", client.String())
	})
}

// recorder notes an answer's status.
type recorder struct {
	http.ResponseWriter
	status int
}

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }

// Hijack is for the socket library, which does not look behind Unwrap.
func (r *recorder) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	r.status = http.StatusSwitchingProtocols
	return http.NewResponseController(r.ResponseWriter).Hijack()
}
