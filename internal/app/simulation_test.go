package app_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

var (
	seeds = flag.Int("seeds", 4, "how many seeds the simulation runs")
	steps = flag.Int("steps", 500, "how many steps each seed takes")
)

type JSON = testkit.JSON

// simulation drives the real application at random, and checks it against the model.
type simulation struct {
	*testkit.Site
	t    *testing.T
	rand *rand.Rand

	users    []*testkit.Client
	groups   []events.GroupID
	founders map[events.GroupID]*testkit.Client
	// roots are watched, and pool is acted on.
	roots, pool []events.EntryID
	watchers    []*watcher
	// past holds the model at each position of the log.
	past []model
	head events.Position
	// tally counts what happened, to show that the run was not idle.
	tally map[string]int
}

func TestSimulation(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			s := newSimulation(t, uint64(seed))
			for step := 1; step <= *steps; step++ {
				s.act()
				pick(s, s.watchers).step()
				if step%50 == 0 {
					s.checkpoint()
				}
				if step == *steps/2 {
					s.restart()
				}
			}
			s.checkpoint()
			t.Log(s.tally)
			for _, what := range []string{
				"entry.commented", "entry.edited", "entry.appended", "entry.directed", "entry.deleted", "entry.restored",
				"group.left", "moved", "403", "404", "sent entry", "sent gone", "sent reset", "resumed", "compared",
			} {
				if s.tally[what] == 0 {
					t.Errorf("the run never covered %q", what)
				}
			}
		})
	}
}

func newSimulation(t *testing.T, seed uint64) *simulation {
	s := &simulation{
		Site: testkit.Start(t, testkit.Options{}), t: t, rand: rand.New(rand.NewPCG(seed, 0)),
		founders: map[events.GroupID]*testkit.Client{}, past: []model{{}}, tally: map[string]int{},
	}
	s.users = []*testkit.Client{s.Admin(), s.User("ann"), s.User("bob"), s.User("cy")}
	s.groups = []events.GroupID{0, 1}
	for _, founder := range s.users[1:] {
		group := founder.Group(founder.Name + "'s friends")
		s.groups, s.founders[group] = append(s.groups, group), founder
	}
	one, two := s.users[1].Post(testkit.General, "one").ID, s.users[2].Post(testkit.General, "two").ID
	s.pool = []events.EntryID{one, two, s.users[3].Post(one, "three").ID}
	s.roots = append([]events.EntryID{testkit.General}, s.pool...)
	s.users = append(s.users, s.Anonymous())
	for _, user := range s.users {
		s.watchers = append(s.watchers, &watcher{simulation: s, client: user}, &watcher{simulation: s, client: user})
	}
	s.follow()
	return s
}

func pick[T any](s *simulation, from []T) T { return from[s.rand.IntN(len(from))] }

func (s *simulation) chance(percent int) bool { return s.rand.IntN(100) < percent }

func (s *simulation) now() model { return s.past[len(s.past)-1] }

// follow brings the model up to the log, and gives how many events were new.
func (s *simulation) follow() (count int) {
	testkit.Check(s.t, s.Log.Read(s.t.Context(), s.head, s.Last(), func(e *events.Event) error {
		s.past, s.head = append(s.past, s.now().after(e)), e.Position()
		s.tally[string(e.Kind)]++
		if e.Kind == events.EntryDirected && e.Data.Parent != nil {
			s.tally["moved"]++
		}
		count++
		return nil
	}))
	return count
}

// permissions gives any string, with the rights that keep a run lively the likelier.
func (s *simulation) permissions() string {
	flags := []byte(strings.Repeat("cadre", 4))
	for i := range flags {
		if !s.chance([]int{90, 55, 60, 60}[i/5]) {
			flags[i] = '-'
		}
	}
	return string(flags)
}

func (s *simulation) properties() JSON {
	switch s.rand.IntN(9) {
	case 0, 1:
		return JSON{"parent": pick(s, append(s.roots, s.pool...))}
	case 2:
		return JSON{"author": pick(s, s.users).ID}
	case 3:
		return JSON{"group": pick(s, s.groups), "recursive": s.chance(30)}
	case 4:
		return JSON{"priority": s.rand.IntN(3) - 1, "title": fmt.Sprint("title ", s.head.Seq)}
	case 5:
		return JSON{"parent": pick(s, s.roots), "author": pick(s, s.users).ID, "permissions": s.permissions(), "recursive": true}
	}
	return JSON{"permissions": s.permissions(), "recursive": s.chance(25)}
}

// act makes one random request, and checks its answer.
func (s *simulation) act() {
	before := s.now()
	// Entries that are deleted or near the top are picked more often than their share.
	id := pick(s, s.pool[:1+s.rand.IntN(len(s.pool))])
	user := pick(s, s.users)
	for _, author := range s.users {
		if author.ID == before.entries[id].author && s.chance(50) {
			user = author
		}
	}
	text := fmt.Sprintf("text %d\n", s.head.Seq)
	recursive := fmt.Sprint("?recursive=", s.chance(40))

	// simple says that the right alone decides the request.
	need, simple, deleted := byte('d'), true, false
	var response testkit.Response
	switch n := s.rand.IntN(100); {
	case before.entries[id].deleted && n < 70:
		deleted, response = true, user.On(id, "POST /restore"+recursive, nil)
	case n < 25:
		fields := JSON{"parent": id, "body": text}
		if s.chance(50) {
			fields["permissions"] = s.permissions()
		}
		need, response = 'c', user.Do("POST /entries", fields)
	case n < 35:
		need, response = 'e', user.On(id, "PUT /body", JSON{"body": text})
	case n < 43:
		need, response = 'a', user.On(id, "POST /append", JSON{"text": text})
	case n < 87:
		simple, response = false, user.On(id, "PATCH", s.properties())
	case n < 93:
		response = user.On(id, "DELETE "+recursive, nil)
	default:
		group := pick(s, s.groups[2:])
		s.founders[group].Member(pick(s, []string{"PUT", "DELETE"}), group, pick(s, s.users)).Want(http.StatusNoContent)
		s.follow()
		return
	}

	written := s.follow()
	s.tally[fmt.Sprint(response.Status)]++
	switch allowed := before.may(user.ID, need, id) && before.entries[id].deleted == deleted; {
	case !allowed && before.opens(user.ID, id):
		response.Want(http.StatusForbidden)
	case !allowed:
		response.Want(http.StatusNotFound)
	case simple || response.Status == http.StatusOK:
		entry := response.Entry()
		if need == 'c' {
			s.pool = append(s.pool, entry.ID)
		}
		if (entry.Permissions != "") != s.now().opens(user.ID, entry.ID) || written == 0 {
			s.t.Fatalf("user %d wrote %d events and was told %s", user.ID, written, response.Body)
		}
		return
	}
	if written != 0 || response.Status >= http.StatusInternalServerError {
		s.t.Fatalf("the refusal %s left %d events", response.Body, written)
	}
}

func (s *simulation) checkpoint() {
	for _, w := range s.watchers {
		w.settle()
		w.compare()
	}
}

func (s *simulation) restart() {
	for _, w := range s.watchers {
		w.disconnect()
	}
	s.Restart()
}
