// Package testkit runs the real application for tests, and uses it as its clients do.
package testkit

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"cadre/events"
	"cadre/internal/app"
	"cadre/internal/throttle"
)

// Password is that of every user that a test makes, and of "admin".
const Password = "correct horse battery"

// patience is how long a test waits for something that should happen at once.
const patience = time.Minute

// The entries that a new site has.
const (
	Home    events.EntryID = 1
	General events.EntryID = 2
)

// Options varies a site. The zero value is a new site with the user "admin".
type Options struct {
	Data       string
	NATS       string
	ClickHouse string
	// NoAdmin leaves the site waiting for its set-up link to be used.
	NoAdmin bool
	// RateLimit turns the rate limits on, with their clock stopped.
	RateLimit bool
	Heartbeat time.Duration
	// PublicURL is the address of a proxy in front. The site's URL is still its own.
	PublicURL      string
	TrustedProxies []string
	MaxSockets     int
	// LogTo is given the log as well.
	LogTo io.Writer
}

// Site is a site served on loopback, from this process.
type Site struct {
	*app.App
	Options
	URL       string
	SetupLink string
	Limits    *throttle.Limits

	t       testing.TB
	address string
	stop    func() error
}

// Start serves a site until the test ends.
func Start(t testing.TB, opts Options) *Site {
	t.Helper()
	if opts.Data == "" {
		opts.Data = t.TempDir()
	}
	s := &Site{Options: opts, t: t, address: "127.0.0.1:0"}
	if now := time.Now(); opts.RateLimit {
		s.Limits = throttle.New(func() time.Time { return now })
	}
	t.Cleanup(s.Stop)
	s.Restart()
	return s
}

// Logger writes to a test's output.
func Logger(t testing.TB) *slog.Logger { return slog.New(slog.NewTextHandler(t.Output(), nil)) }

// Restart stops the site if it is running, and serves its folder again at the same address.
func (s *Site) Restart() {
	s.t.Helper()
	s.Stop()
	logger := Logger(s.t)
	if s.LogTo != nil {
		logger = slog.New(slog.NewTextHandler(io.MultiWriter(s.t.Output(), s.LogTo), nil))
	}
	opened, err := app.Open(s.t.Context(), app.Options{
		Data: s.Data, NATS: s.NATS, ClickHouse: s.ClickHouse, Replicas: 1, Command: "serve", Logger: logger,
	})
	Check(s.t, err)
	listener, err := new(net.ListenConfig).Listen(s.t.Context(), "tcp", s.address)
	if err != nil {
		s.t.Fatal(errors.Join(err, opened.Close()))
	}
	s.App, s.address = opened, listener.Addr().String()

	started, served := make(chan struct{}), make(chan error, 1)
	opts := app.ServeOptions{Listener: listener, Limits: s.Limits, Heartbeat: s.Heartbeat, Started: func(_, link string) {
		s.URL, s.SetupLink = "http://"+s.address, link
		close(started)
	}}
	opts.URL, opts.TrustedProxies, opts.MaxSockets = s.PublicURL, s.TrustedProxies, s.MaxSockets
	if !s.NoAdmin {
		opts.AdminPassword = Password
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() { served <- errors.Join(opened.Serve(ctx, opts), opened.Close()) }()
	select {
	case <-started:
	case err := <-served:
		cancel()
		s.t.Fatal(err)
	}
	s.stop = func() error {
		cancel()
		return <-served
	}
}

// Stop stops the site cleanly.
func (s *Site) Stop() {
	if stop := s.stop; stop != nil {
		s.stop = nil
		transport.CloseIdleConnections()
		if err := stop(); err != nil {
			s.t.Error(err)
		}
	}
}

// UseUp spends all of one allowance of a user on loopback.
func (s *Site) UseUp(kind throttle.Kind, user events.UserID) {
	for s.Limits.Take(kind, throttle.NewCaller(user, "127.0.0.1")) == nil {
	}
}

// Last gives the sequence of the log's newest event.
func (s *Site) Last() events.Seq {
	s.t.Helper()
	last, err := s.Log.Last(s.t.Context())
	Check(s.t, err)
	return last
}

// Events reads the log after a sequence.
func (s *Site) Events(after events.Seq) (all []*events.Event) {
	s.t.Helper()
	Check(s.t, s.Log.Read(s.t.Context(), events.Position{}, s.Last(), func(e *events.Event) error {
		if e.Seq > after {
			all = append(all, e)
		}
		return nil
	}))
	return all
}

// Check ends the test if there is an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits for something that offers no signal to wait on.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// SharedData gives a folder of the public data kept beside the repository, and skips the test if it is absent.
func SharedData(t testing.TB, name string) string {
	t.Helper()
	_, file, _, _ := runtime.Caller(0)
	path := filepath.Join(filepath.Dir(file), "..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the data set %s is not beside the repository", name)
	}
	return path
}

// Contents joins every file under a folder.
func Contents(t testing.TB, folder string) string {
	t.Helper()
	var all []byte
	Check(t, filepath.WalkDir(folder, func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			var content []byte
			content, err = os.ReadFile(path)
			all = append(all, content...)
		}
		return err
	}))
	return string(all)
}
