package commands

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cadre/events"
	"cadre/internal/broker"
	"cadre/internal/fault"
	"cadre/internal/state"
)

const general events.EntryID = 2

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newLog(t testing.TB) Config {
	t.Helper()
	logger := slog.New(slog.NewTextHandler(t.Output(), nil))
	b, err := broker.Open(broker.Options{Data: t.TempDir()}, logger)
	check(t, err)
	t.Cleanup(func() { check(t, b.Close()) })
	log, err := events.Open(t.Context(), b.JetStream, 1)
	check(t, err)
	return Config{Log: log, Conn: b.JetStream.Conn(), Logger: logger}
}

type node struct {
	*Committer
	t    testing.TB
	stop func()
}

func startNode(t testing.TB, cfg Config) node {
	t.Helper()
	c, err := Open(t.Context(), cfg)
	check(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- c.Run(ctx) }()
	stop := sync.OnceFunc(func() {
		cancel()
		check(t, <-ended)
	})
	t.Cleanup(stop)
	return node{c, t, stop}
}

func (n node) must(actor events.UserID, command Command) Result {
	n.t.Helper()
	result, err := n.Do(n.t.Context(), Request{Actor: actor, Command: command})
	check(n.t, err)
	return result
}

// fill makes count entries, whose ids follow one another. parent is given the id before each.
func (n node) fill(actor events.UserID, count int, parent func(previous events.EntryID) events.EntryID) (last events.EntryID) {
	n.t.Helper()
	last = n.must(actor, Create{Parent: parent(0), Body: "first"}).Entry
	var requests []Request
	for range count - 1 {
		requests = append(requests, Request{Actor: actor, Command: Create{Parent: parent(last), Body: "more"}})
		last++
	}
	for part := range slices.Chunk(requests, events.MaxBatch) {
		for _, outcome := range n.DoAll(n.t.Context(), part) {
			check(n.t, outcome.Err)
		}
	}
	return last
}

func fold(t *testing.T, cfg Config) *state.Site {
	t.Helper()
	site := state.New()
	last, err := cfg.Log.Last(t.Context())
	check(t, errors.Join(err, cfg.Log.Read(t.Context(), events.Position{}, last, site.Apply)))
	return site
}

func TestCommittersThatShareALogLoseNothingAndLeaveNoGaps(t *testing.T) {
	cfg := newLog(t)
	nodes := []node{startNode(t, cfg), startNode(t, cfg), startNode(t, cfg)}
	user := nodes[0].must(0, Register{Name: "ann"}).User
	first := fold(t, cfg).NextEntry()

	const writers, each = 24, 10
	ids := make([]events.EntryID, writers*each)
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			for i := range each {
				// Each request goes to two nodes, as a retry would.
				request := Request{Actor: user, Key: fmt.Sprint(w, i), Command: Create{Parent: general, Body: "x"}}
				once, err := nodes[w%3].Do(t.Context(), request)
				twice, againErr := nodes[(w+1)%3].Do(t.Context(), request)
				if err != nil || againErr != nil || !twice.Repeated || twice.Entry != once.Entry {
					t.Errorf("first %+v, %v; again %+v, %v", once, err, twice, againErr)
				}
				ids[w*each+i] = once.Entry
			}
		})
	}
	group.Wait()
	slices.Sort(ids)
	for i, id := range ids {
		if id != first+events.EntryID(i) {
			t.Fatalf("the ids are %v", ids)
		}
	}
	for _, n := range nodes {
		n.must(user, AddMember{Group: n.must(user, FoundGroup{Name: fmt.Sprintf("%p", n.Committer)}).Group, User: user})
		n.stop()
		if want := fold(t, cfg); !reflect.DeepEqual(n.site.Entries, want.Entries) || len(n.site.Receipts) != writers*each {
			t.Error("after its rollbacks, a committer's state differs from the log's")
		}
	}
}

func TestAnotherNodesWriteCountsAtOnce(t *testing.T) {
	cfg := newLog(t)
	a, b := startNode(t, cfg), startNode(t, cfg)
	ann, bob := a.must(0, Register{Name: "ann"}).User, a.must(0, Register{Name: "bob"}).User
	wiki := a.must(ann, Create{Body: "x", Permissions: new("cadre-------------re")}).Entry
	b.must(bob, Edit{Entry: wiki, Body: "b does not refuse from stale state"})
	a.must(ann, Direct{Entry: wiki, Permissions: new("cadre-------------r-")})
	if _, err := b.Do(t.Context(), Request{Actor: bob, Command: Edit{Entry: wiki, Body: "y"}}); !fault.Is(err, fault.Forbidden) {
		t.Errorf("an edit by a revoked right gives %v", err)
	}
}

func TestAJobLargerThanABatchIsFinishedAfterACrash(t *testing.T) {
	cfg := newLog(t)
	n := startNode(t, cfg)
	ann := n.must(0, Register{Name: "ann"}).User
	root := n.must(ann, Create{Parent: general, Body: "root"}).Entry
	last := n.fill(ann, 2500, func(events.EntryID) events.EntryID { return root })
	done := n.must(ann, Direct{Entry: root, Permissions: new("cadrec--r-cadre-----"), Recursive: true})
	if done.Seq-done.Version != 2500 {
		t.Fatalf("the change wrote events %d to %d", done.Version, done.Seq)
	}
	n.stop()

	// A crash leaves just the first part of a delete on the log.
	all, result, err := decide(n.site, Request{Actor: ann, Command: Delete{Entry: root, Recursive: true}}, idempotency{}, time.Now())
	check(t, errors.Join(err, cfg.Log.Append(t.Context(), n.head, all[:events.MaxBatch])))

	startNode(t, cfg).stop()
	site := fold(t, cfg)
	if site.Job != nil || site.Seq != result.Seq {
		t.Fatalf("the log ends at %d with job %+v, want %d", site.Seq, site.Job, result.Seq)
	}
	for _, entry := range site.Entries[root : last+1] {
		if entry.DeletedBy != result.Version || entry.Permissions.String() != "cadrec--r-cadre-----" {
			t.Fatalf("left as %+v", entry)
		}
	}
}

func TestNestingStopsAtItsLimit(t *testing.T) {
	n := startNode(t, newLog(t))
	ann := n.must(0, Register{Name: "ann"}).User
	site := fold(t, n.cfg)
	apply := func(command Command) (Result, error) {
		all, result, err := decide(site, Request{Actor: ann, Command: command}, idempotency{}, time.Now())
		for _, e := range all {
			check(t, site.Apply(e))
		}
		return result, err
	}
	var deepest Result
	var err error
	for range maxDepth {
		deepest, err = apply(Create{Parent: deepest.Entry, Body: "x", Permissions: new("cadre---------------")})
		check(t, err)
	}
	top, _ := apply(Create{Body: "two levels"})
	_, err = apply(Create{Parent: top.Entry, Body: "x"})
	check(t, err)
	for _, command := range []Command{Create{Parent: deepest.Entry, Body: "x"}, Direct{Entry: top.Entry, Parent: new(deepest.Entry - 1)}} {
		if _, err := apply(command); !fault.Is(err, fault.Invalid) {
			t.Errorf("%+v gives %v", command, err)
		}
	}
	_, err = apply(Direct{Entry: top.Entry, Parent: new(deepest.Entry - 2)})
	check(t, err)
}

func TestAKeyIsRememberedForADayAcrossRestarts(t *testing.T) {
	cfg := newLog(t)
	var hours atomic.Int64
	cfg.Now = func() time.Time { return time.Unix(1e9+hours.Load()*3600, 0) }
	n := startNode(t, cfg)
	request := Request{Actor: n.must(0, Register{Name: "ann"}).User, Key: "k", Command: Create{Body: "x"}}
	for _, step := range []struct {
		hour     int64
		repeated bool
	}{{0, false}, {24, true}, {25, false}, {48, true}} {
		hours.Store(step.hour)
		n.stop()
		n = startNode(t, cfg)
		if result, err := n.Do(t.Context(), request); err != nil || result.Repeated != step.repeated {
			t.Errorf("at hour %d: %+v, %v", step.hour, result, err)
		}
	}
}

func TestASnapshotIsUsedOnlyIfItIsWholeAndOfThisLog(t *testing.T) {
	cfg := newLog(t)
	cfg.Snapshot = filepath.Join(t.TempDir(), "snapshot")
	n := startNode(t, cfg)
	ann := n.must(0, Register{Name: "ann"}).User
	_, err := n.Do(t.Context(), Request{Actor: ann, Key: "k", Command: Create{Parent: general, Body: "x"}})
	check(t, err)
	n.must(0, ImportUser{Origin{"row", time.Now()}, "Bob"})
	n.stop()
	saved, err := os.ReadFile(cfg.Snapshot)
	check(t, err)

	again := startNode(t, cfg)
	again.stop()
	if want := fold(t, cfg); again.saved != want.Seq || !reflect.DeepEqual(again.site, want) {
		t.Errorf("from the snapshot:\n%+v\nfrom the log:\n%+v", again.site, want)
	}

	spoiled := slices.Clone(saved)
	spoiled[len(spoiled)/2] ^= 1
	elsewhere := newLog(t)
	elsewhere.Snapshot = cfg.Snapshot
	for i, c := range []Config{cfg, elsewhere} {
		check(t, os.WriteFile(cfg.Snapshot, [][]byte{spoiled, saved}[i], 0o600))
		opened, err := Open(t.Context(), c)
		check(t, err)
		if opened.saved != 0 || !reflect.DeepEqual(opened.site.Entries, fold(t, c).Entries) {
			t.Errorf("snapshot %d was trusted", i)
		}
	}
}

func BenchmarkComments(b *testing.B) {
	for _, clients := range []int{1, 64} {
		b.Run(fmt.Sprint(clients, "clients"), func(b *testing.B) {
			n := startNode(b, newLog(b))
			request := Request{Actor: n.must(0, Register{Name: "ann"}).User, Command: Create{Parent: general, Body: fmt.Sprintf("%500d", 1)}}
			var sent atomic.Int64
			var group sync.WaitGroup
			b.ResetTimer()
			for range clients {
				group.Go(func() {
					for sent.Add(1) <= int64(b.N) {
						if _, err := n.Do(b.Context(), request); err != nil {
							b.Error(err)
						}
					}
				})
			}
			group.Wait()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "comments/s")
		})
	}
}
