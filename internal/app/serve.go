package app

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"cadre/internal/fault"
	"cadre/internal/streams"
	"cadre/internal/throttle"
	"cadre/projections/audit"
	"cadre/realtime"
	"cadre/web"
)

// reopenPause is how long Run waits after a start that NATS was not ready for.
const reopenPause = time.Second

// ServeOptions says how a site is served.
type ServeOptions struct {
	Listener net.Listener
	// URL is the public address. Empty means the listener's.
	URL string
	// AdminPassword, if set, makes the user "admin" on a site that has no admin.
	AdminPassword string
	// Limits is nil when rate limits are off.
	Limits *throttle.Limits
	// TrustedProxies are the addresses and networks whose X-Forwarded-For is believed.
	TrustedProxies []string
	// MaxSockets is how many may be open in all. Zero means the default.
	MaxSockets int
	// Heartbeat is how often sockets are pinged. Zero means the default.
	Heartbeat time.Duration
	// Drain is how long a node that is told to stop goes on serving while it reports that it is not ready.
	Drain time.Duration
	// Started is told the site's address, and the set-up link if the site has no admin.
	Started func(address, setupLink string)
}

// Run opens a site, serves it and closes it. It answers probes while the site
// opens, and waits for a NATS cluster that has no leader yet.
func Run(ctx context.Context, site Options, opts ServeOptions) error {
	d := openDoor(opts.Listener, site.Logger)
	defer d.close()
	for {
		a, err := Open(ctx, site)
		if err == nil {
			err = errors.Join(a.serve(ctx, d, opts), a.Close())
		}
		switch {
		case ctx.Err() != nil && (errors.Is(err, ctx.Err()) || streams.Passing(err)): // stopped while it was starting
			return nil
		case site.NATS == "" || d.draining.Load() || !streams.Passing(err):
			return err
		}
		site.Logger.Warn("NATS is not ready, so the start will be tried again", "error", err)
		time.Sleep(reopenPause)
	}
}

// Serve answers requests until ctx ends or a part of the site fails. Sockets last until Close.
func (a *App) Serve(ctx context.Context, opts ServeOptions) error {
	d := openDoor(opts.Listener, a.opts.Logger)
	defer d.close()
	return a.serve(ctx, d, opts)
}

func (a *App) serve(ctx context.Context, d *door, opts ServeOptions) error {
	handler, started, err := a.handler(ctx, d, opts)
	if err != nil {
		return err
	}
	d.site.Store(&handler)
	started()

	var notice time.Duration
	select {
	case <-ctx.Done():
		notice = opts.Drain
	case <-a.failed.Done():
		err = context.Cause(a.failed)
	case err = <-d.broken:
	}
	d.warn(notice)
	d.close()
	return err
}

func (a *App) handler(ctx context.Context, d *door, opts ServeOptions) (handler http.Handler, started func(), err error) {
	public, err := publicURL(opts.URL, opts.Listener.Addr())
	if err != nil {
		return nil, nil, err
	}
	setupToken, err := a.prepareAdmin(ctx, opts.AdminPassword)
	if err != nil {
		return nil, nil, err
	}
	if err := a.awaitBuilt(ctx); err != nil {
		return nil, nil, err
	}
	if err := a.startProbing(ctx); err != nil {
		return nil, nil, err
	}

	hub := realtime.New(realtime.Config{
		Store: a.Entries, Log: a.Log, Conn: a.broker.JetStream.Conn(), Notices: a.notices,
		Origin: public.String(), Logger: a.opts.Logger, Heartbeat: opts.Heartbeat, Current: a.fresh.current,
		MaxSockets: opts.MaxSockets, Limits: opts.Limits,
	})
	a.activity.Listen(hub.Nudge)
	if a.broker.Embedded() {
		a.accounts.Remember()
		a.marks.Remember()
	}
	for _, run := range []func(context.Context){
		hub.Run,
		func(ctx context.Context) { a.marks.Watch(ctx, hub.Nudge) },
		func(ctx context.Context) { a.accounts.WatchSignOuts(ctx, hub.SignOut, hub.Dismiss) },
	} {
		a.start(func(ctx context.Context) error {
			run(ctx)
			return nil
		})
	}

	figures := &monitor{app: a, door: d, hub: hub, limits: opts.Limits, started: time.Now()}
	handler, err = web.New(web.Config{
		Committer: a.Committer, Entries: a.Entries, Accounts: a.accounts, Hub: hub, Logger: a.opts.Logger,
		Audit: &audit.Console{Store: a.audit, Entries: a.Entries, Log: a.Log}, Search: a.search, FinishErasures: a.eraseNow,
		Uploads: a.uploads, Activity: a.activity, Marks: a.marks,
		URL: public, SetupToken: setupToken, Limits: opts.Limits, TrustedProxies: opts.TrustedProxies,
		CatchUp: a.catchUp, Ready: func(context.Context) error { return a.ready(d) },
		Metrics: figures.metrics(), Status: figures.report,
	})
	return handler, func() {
		link := ""
		if setupToken != "" {
			link = public.String() + "/setup?token=" + setupToken
		}
		opts.Started(public.String(), link)
	}, err
}

// ready says why the node should get no traffic, or gives nil.
func (a *App) ready(d *door) error {
	if d.draining.Load() {
		return fault.New(fault.Unavailable, "this server is stopping")
	} else if !a.fresh.current() {
		return fault.Stale
	}
	return nil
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
