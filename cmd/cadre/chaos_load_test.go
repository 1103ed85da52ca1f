package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

const (
	// pageCount is how many entries the writers contend for.
	pageCount      = 3
	writersPerNode = 2
	// maxThink is the longest pause between a writer's requests.
	maxThink   = 80 * time.Millisecond
	retryPause = 50 * time.Millisecond
)

// What the owner of a page lets the member do.
const (
	writable = "cadre-----ca-re-----"
	readable = "cadre--------r------"
	hidden   = "cadre---------------"
)

// load is writers and watchers on every node, and the record of what each was told.
type load struct {
	t             *testing.T
	c             *cluster
	owner, member *testkit.Client
	group         events.GroupID
	board         events.EntryID
	pages         []events.EntryID
	began         time.Time
	watchers      []*watcher

	stopping atomic.Bool
	writing  sync.WaitGroup

	mu      sync.Mutex
	history []operation
	// wrote holds, for each node, when the latest write that it acknowledged was sent.
	wrote map[*node]time.Time
}

func startLoad(t *testing.T, c *cluster, seed uint64) *load {
	l := &load{t: t, c: c, wrote: map[*node]time.Time{}, began: time.Now()}
	visitor := testkit.Visitor(t, c.nodes[0].url)
	l.owner, l.member = visitor.Register("ann"), visitor.Register("bob")
	l.group = l.owner.Group("club", l.member)
	l.board = l.owner.Post(0, "board", "group", l.group, "permissions", readable).ID
	for range pageCount {
		l.pages = append(l.pages, l.owner.Post(l.board, firstBody, "group", l.group, "permissions", writable).ID)
	}
	t.Cleanup(l.writing.Wait)
	for i := range c.nodes {
		l.watchers = append(l.watchers, l.watch(i))
	}
	for id := range writersPerNode * len(c.nodes) {
		l.writing.Go(func() { l.write(id, rand.New(rand.NewPCG(seed, uint64(id+1)))) })
	}
	return l
}

func (l *load) write(id int, random *rand.Rand) {
	for count := 0; !l.stopping.Load() && l.c.ctx.Err() == nil; count++ {
		time.Sleep(time.Duration(random.Int64N(int64(maxThink))))
		r := request{
			Kind: []kind{create, edit, appendTo, appendTo, direct, read}[random.IntN(6)],
			Page: l.pages[random.IntN(pageCount)], Mark: fmt.Sprintf("[%d.%d]", id, count), ByMember: random.IntN(2) == 0,
		}
		if r.Kind == direct {
			r.ByMember, r.Permissions = false, []string{writable, writable, readable, hidden}[random.IntN(4)]
		}
		op := operation{Writer: id, request: r, Sent: time.Since(l.began)}
		if err := l.send(&op); err != nil {
			l.c.abort(err)
			return
		}
		op.Answered = time.Since(l.began)
		l.mu.Lock()
		l.history = append(l.history, op)
		l.mu.Unlock()
	}
}

// send repeats a request with its key, on one node after another, until it has a definite answer.
func (l *load) send(op *operation) error {
	user := l.owner
	if op.ByMember {
		user = l.member
	}
	route, body := op.route(l.group)
	for turn := op.Writer; l.c.ctx.Err() == nil; turn++ {
		n, sent := l.c.nodes[turn%len(l.c.nodes)], time.Now()
		response, err := user.At(l.t, n.url).Try(route, body, "Idempotency-Key", op.Mark)
		if err != nil || response.Status == http.StatusServiceUnavailable {
			var problem struct{ Code string }
			// "unavailable" promises that nothing was written, so the next answer must be a first one.
			op.Doubted = op.Doubted || json.Unmarshal([]byte(response.Body), &problem) != nil || problem.Code != "unavailable"
			time.Sleep(retryPause)
			continue
		}
		switch op.Status = response.Status; op.Status {
		case http.StatusForbidden, http.StatusNotFound:
			return nil
		case http.StatusOK, http.StatusCreated:
			if op.Kind != read {
				l.mu.Lock()
				l.wrote[n] = sent
				l.mu.Unlock()
			}
			return json.Unmarshal([]byte(response.Body), &op.Entry)
		}
		return fmt.Errorf("%s answered %s with %d: %s", n.name, route, response.Status, response.Body)
	}
	return context.Cause(l.c.ctx)
}

// awaitWrites waits until every node is ready and has acknowledged a write that was sent after a moment.
func (l *load) awaitWrites(after time.Time) {
	l.t.Helper()
	for _, n := range l.c.nodes {
		l.c.await(n.name+" takes writes", func() bool {
			l.mu.Lock()
			defer l.mu.Unlock()
			return l.wrote[n].After(after)
		})
	}
	l.c.awaitReady()
}

// finish stops the writers, and checks all that they and the watchers were told.
func (l *load) finish() {
	l.awaitWrites(time.Now())
	l.stopping.Store(true)
	l.writing.Wait()
	l.c.sleep(0)
	if err := checkLinearizable(l.history, l.pages[pageCount-1]); err != nil {
		l.t.Error(err)
	}

	last := l.post("the end")
	for _, n := range l.c.nodes {
		checkStoredOnce(l.t, l.history, l.stored(n))
	}
	for i, w := range l.watchers {
		w.checkConverged(last, l.member.At(l.t, l.c.nodes[i].url).List(l.board, "thread").Items)
	}
}

func (l *load) post(mark string) events.EntryID {
	op := operation{request: request{Kind: create, Page: l.board, Mark: mark}}
	testkit.Check(l.t, l.send(&op))
	return op.Entry.ID
}

// stored counts, for each mark, the events that a node has of it.
func (l *load) stored(n *node) map[string]int {
	counts, owner := map[string]int{}, l.owner.At(l.t, n.url)
	for _, page := range l.pages {
		for _, child := range owner.List(page, "children").Items {
			counts[child.Body]++
		}
		for cursor, more := "", true; more; more = cursor != "" {
			var versions entries.Page[struct {
				Kind  events.Kind
				Entry entries.Entry
			}]
			owner.On(page, "GET /history?limit=200&cursor="+cursor, nil).Want(http.StatusOK).Into(&versions)
			for _, v := range versions.Items {
				switch v.Kind {
				case events.EntryDirected:
					counts[v.Entry.Title]++
				case events.EntryEdited, events.EntryAppended:
					counts[lastMark(v.Entry.Body)]++
				}
			}
			cursor = versions.Next
		}
	}
	return counts
}

func (l *load) String() string {
	var written, refused, doubted, blind, resumes int
	for _, op := range l.history {
		if op.written() {
			written++
		} else if op.Status >= http.StatusBadRequest {
			refused++
		}
		if op.blind() {
			blind++
		}
		if op.Doubted {
			doubted++
		}
	}
	for _, w := range l.watchers {
		resumes += int(w.resumes.Load())
	}
	return fmt.Sprintf("%d requests (%d writes, %d refusals, %d sent again in doubt, %d hidden before their answer) and %d resumed sockets",
		len(l.history), written, refused, doubted, blind, resumes)
}
