package app

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"cadre/web"
)

const (
	headerTimeout = 10 * time.Second
	readTimeout   = 2 * time.Minute
	writeTimeout  = 3 * time.Minute
	idleTimeout   = 2 * time.Minute
	maxHeader     = 64 << 10
	// drainTimeout is how long requests under way may take to finish at a stop. It covers a write that waits out an election.
	drainTimeout = 15 * time.Second
)

// door is the HTTP server. It answers probes from the start, and lets requests in once it has a site.
type door struct {
	server   *http.Server
	site     atomic.Pointer[http.Handler]
	draining atomic.Bool
	// broken is told why the listener failed.
	broken chan error
}

func openDoor(listener net.Listener, logger *slog.Logger) *door {
	d := &door{broken: make(chan error, 1)}
	d.site.Store(new(web.Starting()))
	d.server = &http.Server{
		Handler:  http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*d.site.Load()).ServeHTTP(w, r) }),
		ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn), MaxHeaderBytes: maxHeader,
		ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
	}
	go func() { d.broken <- d.server.Serve(listener) }()
	return d
}

// warn stops being ready, and goes on serving while a load balancer notices.
func (d *door) warn(notice time.Duration) {
	d.draining.Store(true)
	time.Sleep(notice)
}

// close takes no more requests, and waits for those under way.
func (d *door) close() {
	drain, cancel := context.WithTimeout(context.Background(), drainTimeout)
	defer cancel()
	if d.server.Shutdown(drain) != nil {
		_ = d.server.Close()
	}
}
