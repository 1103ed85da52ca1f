package app

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"cadre/commands"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/realtime"
	"cadre/web"
)

const (
	headerTimeout = 10 * time.Second
	readTimeout   = 2 * time.Minute
	writeTimeout  = 3 * time.Minute
	idleTimeout   = 2 * time.Minute
	maxHeader     = 64 << 10
	// drainTimeout is how long requests under way may take to finish at a stop.
	drainTimeout = 5 * time.Second
)

// ServeOptions says how a site is served.
type ServeOptions struct {
	Listener net.Listener
	// URL is the public address. Empty means the listener's.
	URL string
	// AdminPassword, if set, makes the user "admin" on a site that has no admin.
	AdminPassword string
	RateLimit     bool
	// Heartbeat is how often sockets are pinged. Zero means the default.
	Heartbeat time.Duration
	// Started is told the site's address, and the set-up link if the site has no admin.
	Started func(address, setupLink string)
}

// Serve answers requests until ctx ends or a part of the site fails.
func (a *App) Serve(ctx context.Context, opts ServeOptions) error {
	handler, started, err := a.handler(ctx, opts)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(a.opts.Logger.Handler(), slog.LevelWarn), MaxHeaderBytes: maxHeader,
		ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
	}
	served := make(chan error, 1)
	go func() { served <- server.Serve(opts.Listener) }()
	started()

	select {
	case <-ctx.Done():
	case <-a.failed.Done():
		err = context.Cause(a.failed)
	case err = <-served:
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if server.Shutdown(drain) != nil {
		_ = server.Close()
	}
	return err
}

func (a *App) handler(ctx context.Context, opts ServeOptions) (handler http.Handler, started func(), err error) {
	public, err := publicURL(opts.URL, opts.Listener.Addr())
	if err != nil {
		return nil, nil, err
	}
	setupToken, err := a.prepareAdmin(ctx, opts.AdminPassword)
	if err != nil {
		return nil, nil, err
	}

	hub := realtime.New(realtime.Config{
		Store: a.Entries, Log: a.Log, Conn: a.broker.JetStream.Conn(), Notices: a.notices,
		Origin: public.String(), Logger: a.opts.Logger, Heartbeat: opts.Heartbeat,
	})
	a.activity.Listen(hub.Nudge)
	a.start(func(ctx context.Context) error { return a.marks.Watch(ctx, hub.Nudge) })
	a.start(func(ctx context.Context) error {
		hub.Run(ctx)
		return nil
	})
	a.start(func(ctx context.Context) error { return a.accounts.WatchSignOuts(ctx, hub.SignOut) })

	handler, err = web.New(web.Config{
		Committer: a.Committer, Entries: a.Entries, Accounts: a.accounts, Hub: hub, Logger: a.opts.Logger,
		Audit: &audit.Console{Store: a.audit, Entries: a.Entries, Log: a.Log}, Search: a.search, FinishErasures: a.eraseNow,
		Uploads: a.uploads, Activity: a.activity, Marks: a.marks,
		URL: public, SetupToken: setupToken, RateLimit: opts.RateLimit,
		Ready: a.ready, Metrics: promhttp.HandlerFor(a.metrics, promhttp.HandlerOpts{}),
	})
	return handler, func() {
		link := ""
		if setupToken != "" {
			link = public.String() + "/setup?token=" + setupToken
		}
		opts.Started(public.String(), link)
	}, err
}

// prepareAdmin sees to it that a site with no admin gets one: from the password
// now, or through the set-up token that it returns.
func (a *App) prepareAdmin(ctx context.Context, password string) (setupToken string, err error) {
	var done bool
	if err := a.Entries.Read(ctx, access.Anonymous, func(v *entries.View) (err error) {
		done, err = v.HasAdmin()
		return err
	}); done || err != nil {
		return "", err
	}
	if password == "" {
		return rand.Text(), nil
	}
	login, err := a.accounts.StorePassword(ctx, password)
	if err != nil {
		return "", fmt.Errorf("CADRE_ADMIN_PASSWORD: %w", err)
	}
	_, err = a.Committer.Do(ctx, commands.Request{Command: commands.Register{Name: "admin", Login: login, FirstAdmin: true}})
	if fault.Is(err, fault.Conflict) { // another node was quicker
		err = a.accounts.DiscardPassword(ctx, login)
	}
	return "", errors.Join(err, a.Settle(ctx))
}

// publicURL gives an origin: a scheme and a host, with no path.
func publicURL(given string, listening net.Addr) (*url.URL, error) {
	if given == "" {
		host, port, err := net.SplitHostPort(listening.String())
		if net.ParseIP(host).IsUnspecified() {
			host = "localhost"
		}
		return &url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}, err
	}
	return parseOrigin(given)
}

func parseOrigin(given string) (*url.URL, error) {
	parsed, err := url.Parse(given)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Host == "" ||
		parsed.Path != "" && parsed.Path != "/" || parsed.RawQuery != "" {
		return nil, fmt.Errorf("--url must be an address with no path, such as https://forum.example.org, not %q", given)
	}
	return &url.URL{Scheme: parsed.Scheme, Host: parsed.Host}, nil
}
