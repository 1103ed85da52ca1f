package app_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

// served is a thread as it was given to a user.
type served struct {
	user *testkit.Client
	root events.EntryID
	page entries.Page[entries.Entry]
}

func TestRandomHistoriesRewindReplayAndRestoreAlike(t *testing.T) {
	for seed := range min(*seeds, 2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			s := newSimulation(t, uint64(100+seed))
			var earlier []served
			for range 250 {
				s.act()
				user, root := pick(s, s.users), pick(s, s.roots)
				if response := user.On(root, "GET /thread?limit=200", nil); response.Status == http.StatusOK {
					earlier = append(earlier, served{user, root, response.Page()})
				}
			}
			s.checkRewinds(earlier)

			s.tamper()
			last := slices.Max(s.pool)
			live := answers(t, s.URL, s.users[:2], last)
			head := verifies(t, s.Options)

			replay(t, s.Options, "")
			sameLines(t, "a replay", answers(t, s.URL, s.users[:2], last), live)
			restored := restore(t, backUp(t, s.Options), testkit.Options{})
			sameLines(t, "a restore", answers(t, restored.URL, s.users[:2], last), live)
			if v := verify(t, restored.Options, head); !v.OK || v.Seq != head.Seq+1 {
				t.Errorf("the restored site: %s", v)
			}
		})
	}
}

func (s *simulation) checkRewinds(earlier []served) {
	compared, now := 0, s.now()
	for _, e := range earlier {
		then, user := s.past[e.page.Seq], e.user.ID
		if slices.ContainsFunc(s.groups, func(g events.GroupID) bool {
			return then.members[modelMember{user, g}] != now.members[modelMember{user, g}]
		}) {
			continue
		}
		response := e.user.On(e.root, fmt.Sprint("GET /thread?limit=200&at=", e.page.Seq), nil)
		if !now.opens(user, e.root) {
			response.Want(http.StatusNotFound)
			continue
		}
		want := slices.DeleteFunc(e.page.Items, func(entry entries.Entry) bool { return !now.opens(user, entry.ID) })
		if got := response.Page().Items; !slices.Equal(got, want) {
			s.t.Fatalf("at %d user %d gets\n%+v\nand was served\n%+v", e.page.Seq, user, got, want)
		}
		compared += len(want)
	}
	if compared < 100 {
		s.t.Errorf("only %d past entries were compared", compared)
	}
}

// tamper does what only an admin can: overrides, erasures and an anonymisation.
func (s *simulation) tamper() {
	admin := s.users[0]
	for range 15 {
		id := pick(s, s.pool)
		admin.On(id, "PATCH", JSON{"title": fmt.Sprint("ruled on ", id)}, "Cadre-Override", "a reason")
		request := JSON{"reason": "a reason"}
		if s.chance(70) {
			var history entries.Page[entries.Revision]
			admin.On(id, "GET /history", nil, "Cadre-Override", "a reason").Want(http.StatusOK).Into(&history)
			request["revisions"] = []events.Seq{pick(s, history.Items).Seq, pick(s, history.Items).Seq}
		}
		admin.On(id, "POST /erase", request).Want(http.StatusOK)
	}
	admin.Do(fmt.Sprintf("POST /users/%d/anonymise", s.users[3].ID), JSON{"reason": "a reason"}).Want(http.StatusOK)
}
