package app_test

import (
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

func TestASiteKeepsServingThroughAReplay(t *testing.T) {
	for name, dsn := range map[string]func(*testing.T) string{
		"sqlite":     func(*testing.T) string { return "" },
		"clickhouse": func(t *testing.T) string { return clickhouse.Start(t).DSN() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := testkit.Start(t, testkit.Options{ClickHouse: dsn(t)})
			admin := s.Admin()
			thread := admin.Post(testkit.General, "thread").ID
			socket := admin.Watch(thread)

			const maxPosts = 2000
			var posts atomic.Int64
			var stop atomic.Bool
			var group sync.WaitGroup
			group.Go(func() {
				for !stop.Load() && posts.Load() < maxPosts {
					admin.Get(admin.Post(thread, "x").ID)
					posts.Add(1)
				}
			})
			group.Go(func() {
				for !stop.Load() && posts.Load() < maxPosts {
					admin.Do("GET /audit?kind=site.founded", nil).Want(200, `"seq":1,`)
				}
			})
			for range 2 {
				// The command finds the server's ClickHouse by itself.
				replay(t, testkit.Options{Data: s.Data}, "")
			}
			stop.Store(true)
			group.Wait()

			if sent := len(socket.Drain()); sent == 0 || int64(sent) != posts.Load() {
				t.Errorf("a watcher was sent %d of %d posts", sent, posts.Load())
			}
			verifies(t, s.Options)
		})
	}
}

func TestAReplayMendsModelsThatCannotBeOpened(t *testing.T) {
	t.Parallel()
	site, _, head := written(t, testkit.Options{})
	for _, name := range []string{"entries.db", "search.db", "audit.db", "decisions.snapshot"} {
		testkit.Check(t, os.WriteFile(filepath.Join(site.Data, "projections", name), []byte("not what it should be, at all"), 0o600))
	}
	if v := verify(t, site, head); v.OK {
		t.Errorf("verify says: %s", v)
	}
	replay(t, site, "")
	verifies(t, testkit.Start(t, site).Options)
}

func TestAnEmptyClickHouseIsFilled(t *testing.T) {
	t.Parallel()
	site, _, head := written(t, testkit.Options{})
	site.ClickHouse = clickhouse.Start(t).DSN()
	s := testkit.Start(t, site)
	testkit.AwaitAudit(t, site.ClickHouse, head.Seq)

	for _, loss := range []string{"DROP", "TRUNCATE"} {
		testkit.Check(t, testkit.ClickHouse(t, site.ClickHouse).Exec(t.Context(), loss+" TABLE cadre.events"))
		s.User(loss)
		testkit.AwaitAudit(t, site.ClickHouse, s.Last())
	}
}
