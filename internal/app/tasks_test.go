package app_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/app"
	"cadre/internal/testkit"
)

func quietly(string, int64, int64) {}

func optionsOf(t *testing.T, site testkit.Options) app.Options {
	return app.Options{Data: site.Data, NATS: site.NATS, ClickHouse: site.ClickHouse, Replicas: 1, Command: "test", Logger: testkit.Logger(t)}
}

// task opens a site as an operator's command does, beside any server.
func task(t *testing.T, site testkit.Options, do func(*app.App) error) {
	t.Helper()
	opts := optionsOf(t, site)
	opts.Share, opts.Bare = true, true
	a, err := app.Open(t.Context(), opts)
	testkit.Check(t, err)
	testkit.Check(t, errors.Join(do(a), a.Close()))
}

func verify(t *testing.T, site testkit.Options, head events.Position) (v app.Verified) {
	t.Helper()
	task(t, site, func(a *app.App) (err error) {
		v, err = a.Verify(t.Context(), head, quietly)
		return err
	})
	return v
}

// verifies checks that the log and the read models are whole, and that they are current.
func verifies(t *testing.T, site testkit.Options) events.Position {
	t.Helper()
	v := verify(t, site, events.Position{})
	if !v.OK || v.Models["entries"] != v.Seq || v.Models["audit"] != v.Seq {
		t.Fatalf("verify says: %s", v)
	}
	return events.Position{Seq: v.Seq, Hash: v.Hash}
}

func replay(t *testing.T, site testkit.Options, model string) {
	t.Helper()
	task(t, site, func(a *app.App) error {
		_, err := a.Replay(t.Context(), model, quietly)
		return err
	})
}

func backUp(t *testing.T, site testkit.Options) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "site.cadre")
	task(t, site, func(a *app.App) error {
		_, err := a.Backup(t.Context(), path, quietly)
		return err
	})
	return path
}

// restore serves a backup from a new folder.
func restore(t *testing.T, path string, site testkit.Options) *testkit.Site {
	t.Helper()
	site.Data = t.TempDir()
	_, err := app.Restore(t.Context(), optionsOf(t, site), path, quietly)
	testkit.Check(t, err)
	return testkit.Start(t, site)
}

// answers gives all that each user is told about each entry, less positions and the epoch.
func answers(t *testing.T, url string, users []*testkit.Client, last events.EntryID) string {
	var out strings.Builder
	for _, user := range users {
		for id := range last + 1 {
			for _, route := range []string{"", "/index?limit=200", "/history?limit=200"} {
				body, _, _ := strings.Cut(user.At(t, url).On(id, "GET "+route, nil).Body, `,"next":"`)
				fmt.Fprintf(&out, "user %d, entry %d%s: %s\n", user.ID, id, route, strings.TrimSpace(body))
			}
		}
	}
	return out.String()
}

func sameLines(t *testing.T, what, got, want string) {
	t.Helper()
	wanted := strings.Split(want, "\n")
	for i, line := range strings.Split(got, "\n") {
		if i == len(wanted) || line != wanted[i] {
			t.Fatalf("%s gives\n%s\nin place of\n%s", what, line, wanted[min(i, len(wanted)-1)])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%s gives fewer answers", what)
	}
}
