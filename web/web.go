// Package web serves a site over HTTP: the JSON API and its socket, the pages,
// and the routes that operators probe.
package web

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"cadre/commands"
	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/internal/marks"
	"cadre/internal/origins"
	"cadre/internal/status"
	"cadre/internal/throttle"
	"cadre/internal/uploads"
	"cadre/projections/activity"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/projections/search"
	"cadre/realtime"
	"cadre/web/api"
	"cadre/web/internal/backend"
	"cadre/web/pages"
)

// contentPolicy lets a page load only this site's own files, and run no inline script or style.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// requestTimeout bounds the work done for one request.
const requestTimeout = 90 * time.Second

// Config is what the routes need.
type Config struct {
	Committer *commands.Committer
	Entries   *entries.Store
	Accounts  *accounts.Accounts
	Hub       *realtime.Hub
	Audit     *audit.Console
	Search    *search.Index
	Uploads   *uploads.Store
	Activity  *activity.Model
	Marks     *marks.Store
	Logger    *slog.Logger
	// FinishErasures overwrites the text that logged erasures name.
	FinishErasures func(context.Context) error
	// URL is the site's public address.
	URL *url.URL
	// SetupToken opens the page /setup?token=… while the site has no admin.
	SetupToken string
	// Limits is nil when rate limits are off.
	Limits *throttle.Limits
	// TrustedProxies are the addresses and networks whose X-Forwarded-For is believed.
	TrustedProxies []string
	// Status gives this node's figures.
	Status func() status.Report
	// CatchUp returns once reads reflect every write acknowledged so far, on any node. If it fails, the request is refused.
	CatchUp func(context.Context) error
	// Ready says why the site should get no traffic, or gives nil.
	Ready   func(context.Context) error
	Metrics http.Handler
}

// section is the API or the pages. Each refuses in its own form.
type section interface {
	http.Handler
	Refuse(http.ResponseWriter, *http.Request, error)
}

// New gives the handler of all routes.
func New(cfg Config) (http.Handler, error) {
	b := &backend.Backend{
		Committer: cfg.Committer, Entries: cfg.Entries, Accounts: cfg.Accounts, Hub: cfg.Hub, Uploads: cfg.Uploads, Activity: cfg.Activity, Marks: cfg.Marks,
		Audit: cfg.Audit, Search: cfg.Search, FinishErasures: cfg.FinishErasures, Logger: cfg.Logger, URL: cfg.URL, SetupToken: cfg.SetupToken,
		CatchUp: cfg.CatchUp, Limits: cfg.Limits, Status: cfg.Status,
	}
	front, err := newProxies(cfg.TrustedProxies, cfg.Logger)
	if err != nil {
		return nil, err
	}
	crossOrigin := http.NewCrossOriginProtection()
	if err := crossOrigin.AddTrustedOrigin(cfg.URL.Scheme + "://" + cfg.URL.Host); err != nil {
		return nil, err
	}
	site, err := pages.New(b)
	if err != nil {
		return nil, err
	}

	report := origins.Reporter(cfg.Logger, "a write", cfg.URL.String())
	mux := http.NewServeMux()
	mux.Handle("/api/", sameOrigin(crossOrigin, report, api.New(b)))
	mux.Handle("/", sameOrigin(crossOrigin, report, site))
	mux.Handle("GET /metrics", cfg.Metrics)
	mux.Handle("GET /healthz", probe(func(context.Context) error { return nil }))
	mux.Handle("GET /readyz", probe(cfg.Ready))
	return edge(front, cfg.Logger, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		// Nearly every answer depends on the viewer, so a route must opt in to caching.
		header.Set("Cache-Control", "private, no-store")
		ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
		defer cancel()
		mux.ServeHTTP(w, r.WithContext(ctx))
	})), nil
}

// sameOrigin refuses a write that a browser sends on behalf of another site.
func sameOrigin(protection *http.CrossOriginProtection, report func(*http.Request), next section) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if protection.Check(r) != nil {
			report(r)
			next.Refuse(w, r, fault.New(fault.Forbidden, "the request came from a page on another site"))
			return
		}
		next.ServeHTTP(w, r)
	})
}

func probe(check func(context.Context) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := check(r.Context()); err != nil {
			http.Error(w, fault.From(err).Message, http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	})
}
