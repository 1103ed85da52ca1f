package activity_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cadre/events"
	"cadre/internal/marks"
	"cadre/internal/testkit"
	"cadre/projections"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// follower is a model of a test's own, which it brings up to the site's log before each look.
type follower struct {
	*activity.Model
	t    *testing.T
	site *testkit.Site
}

func follow(t *testing.T, site *testkit.Site) follower {
	model, err := activity.Open(t.Context(), filepath.Join(t.TempDir(), "activity.db"))
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, model.Close()) })
	return follower{model, t, site}
}

func (f follower) look(user *testkit.Client, fn func(*activity.View) error) {
	f.t.Helper()
	ctx := f.t.Context()
	at, err := f.Position(ctx)
	testkit.Check(f.t, err)
	testkit.Check(f.t, projections.Fill(ctx, f.site.Log, at, f.site.Last(), func(batch []*events.Event) error { return f.Apply(ctx, batch) }))
	testkit.Check(f.t, f.site.Entries.Read(ctx, user.ID, func(v *entries.View) error { return f.Read(ctx, v, marks.Marks{}, fn) }))
}

// threads pages through a board three at a time, and calls between after each page.
func (f follower) threads(user *testkit.Client, board events.EntryID, between func()) (all []activity.Thread) {
	for cursor, first := "", true; first || cursor != ""; first = false {
		f.look(user, func(v *activity.View) error {
			page, next, err := v.Threads(board, 3, cursor)
			all, cursor = append(all, page...), next
			return err
		})
		between()
	}
	return all
}

func TestCountsAndOrderAreThoseOfWhatEachViewerCanList(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	users := []*testkit.Client{site.Admin(), site.User("ann"), site.User("bob")}
	club, model := users[1].Group("club", users[2]), follow(t, site)
	strings := []string{"cadrec--r-cadrec--r-", "cadrec--r-----------", "cadre-----c--r------", "cadre---------------", "c-d--c----c----c--r-", "cadrec--r-c----c--r-"}
	random := rand.New(rand.NewPCG(4, 4))
	ids := []events.EntryID{2, 3}
	some := func() events.EntryID { return ids[random.IntN(len(ids))] }

	for round := range 6 {
		for range 70 {
			user, id := users[random.IntN(3)], some()
			switch permissions := strings[random.IntN(len(strings))]; random.IntN(12) {
			case 0:
				user.On(id, "PATCH", testkit.JSON{"parent": []events.EntryID{some(), 2, 3, 1}[random.IntN(4)]})
			case 1:
				user.On(id, "PATCH", testkit.JSON{"permissions": permissions, "group": club, "recursive": random.IntN(2) == 0})
			case 2:
				user.On(id, "PATCH", testkit.JSON{"author": users[random.IntN(3)].ID})
			case 3:
				if id > 3 {
					user.On(id, []string{"DELETE", "POST /restore"}[random.IntN(2)], nil)
				}
			case 4:
				id = 2
				fallthrough
			default:
				fields := testkit.JSON{"parent": id, "body": "text"}
				if random.IntN(3) == 0 {
					fields["permissions"] = permissions
				}
				if made := user.Do("POST /entries", fields); made.Status == http.StatusCreated {
					ids = append(ids, made.Entry().ID)
				}
			}
		}
		users[1].Member([]string{"DELETE", "PUT"}[round%2], club, users[2])

		for _, user := range append(users, site.Anonymous()) {
			for _, board := range user.List(testkit.Home, "children").Items {
				var want []activity.Thread
				for _, first := range user.List(board.ID, "children").Items {
					thread := activity.Thread{ID: first.ID, Last: first.ID}
					for _, reply := range user.List(first.ID, "thread").Items {
						thread.Replies, thread.Last = thread.Replies+1, max(thread.Last, reply.ID)
					}
					want = append(want, thread)
				}
				slices.SortFunc(want, func(a, b activity.Thread) int { return cmp.Compare(b.Last, a.Last) })
				if got := model.threads(user, board.ID, func() {}); describe(got) != describe(want) {
					t.Fatalf("round %d: user %d has in board %d\n%s, want\n%s", round, user.ID, board.ID, describe(got), describe(want))
				}
				model.look(user, func(v *activity.View) error {
					count, err := v.Count(board.ID)
					if count != len(want) {
						t.Errorf("round %d: user %d counts %d threads in board %d, want %d", round, user.ID, count, board.ID, len(want))
					}
					return err
				})
			}
		}
	}
	if len(ids) < 100 {
		t.Errorf("only %d entries were made", len(ids))
	}
}

func describe(threads []activity.Thread) (text string) {
	for _, t := range threads {
		text += fmt.Sprintf("%d(%d replies, last %d) ", t.ID, t.Replies, t.Last)
	}
	return text
}

func TestPagingReachesEachThreadOnceWhileOthersWrite(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, random := site.Admin(), rand.New(rand.NewPCG(1, 1))
	var want []events.EntryID
	for range 20 {
		want = slices.Insert(want, 0, admin.Post(testkit.General, "thread").ID)
	}
	admin.Direct(want[19], testkit.JSON{"priority": 1})
	want = slices.Concat(want[19:], want[:19])

	var got []events.EntryID
	for _, thread := range follow(t, site).threads(admin, testkit.General, func() {
		admin.Post(testkit.General, "a later thread")
		for range 3 {
			admin.Post(want[random.IntN(len(want))], "a reply")
		}
	}) {
		got = append(got, thread.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("paging gave %v, want %v", got, want)
	}
}

func TestNotificationsFollowWhatCanBeReadNow(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann, bob := site.Admin(), site.User("ann"), site.User("Bob Roe")
	has := func(user *testkit.Client, want string) {
		t.Helper()
		var page struct {
			Items []struct {
				Kind   string
				Unread bool
				Entry  entries.Entry
			}
		}
		user.Do("GET /notifications", nil).Want(http.StatusOK).Into(&page)
		got := ""
		for _, n := range page.Items {
			if got += n.Kind + " " + n.Entry.Body; n.Unread {
				got += " (new)"
			}
			got += "; "
		}
		if got != want {
			t.Errorf("%s has %q, want %q", user.Name, got, want)
		}
	}
	edit := func(id events.EntryID, body string) events.Seq {
		return bob.On(id, "PUT /body", testkit.JSON{"body": body}).Entry().Version
	}

	thread := ann.Post(testkit.General, "@ann, `@admin` and @{bob roe}").ID
	ann.Post(thread, "to myself")
	reply := bob.Post(thread, "@ann hello").ID
	bob.Post(ann.Inbox, "psst")
	has(ann, "message psst (new); reply @ann hello (new); ")
	has(bob, "mention @ann, `@admin` and @{bob roe} (new); ")
	has(admin, "")
	ann.Do("POST /notifications/read", testkit.JSON{"seq": site.Last() + 1000}).Want(http.StatusNoContent)
	site.Anonymous().Do("GET /notifications", nil).Want(http.StatusForbidden)

	// A mention in a private post, and one that was taken out before it was published, reach nobody.
	draft := bob.Post(testkit.General, "@admin @ann", "permissions", "cadre---------------").ID
	bob.Direct(reply, testkit.JSON{"permissions": "cadre---------------"})
	has(ann, "message psst; ")
	first := edit(draft, "@ann")
	bob.Direct(draft, testkit.JSON{"permissions": "cadrec--r-cadrec--r-"})
	has(admin, "")
	ann.Do("POST /notifications/read", testkit.JSON{"seq": site.Last()})
	edit(draft, "@ann again, and @admin")
	has(ann, "mention @ann again, and @admin; message psst; ")
	has(admin, "mention @ann again, and @admin (new); ")

	// After erasures a replay gives the same model, and notifies nobody anew.
	admin.On(draft, "POST /erase", testkit.JSON{"reason": "asked", "revisions": []events.Seq{first}}).Want(http.StatusOK)
	admin.Do(fmt.Sprintf("POST /users/%d/anonymise", bob.ID), testkit.JSON{"reason": "asked"}).Want(http.StatusOK)
	quiet := func(string, int64, int64) {}
	if verified, err := site.Verify(t.Context(), events.Position{}, quiet); err != nil || !verified.OK || verified.Models["activity"] != site.Last() {
		t.Errorf("verify gives %+v, %v", verified, err)
	}
	site.Stop()
	testkit.Check(t, os.RemoveAll(filepath.Join(site.Data, "projections")))
	site.Restart()
	has(ann, "mention @ann again, and @admin; message psst; ")
}
