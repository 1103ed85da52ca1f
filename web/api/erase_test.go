package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

func TestErasingChosenRevisions(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	post := f.ann.Post(general, "my number is 555", "title", "Kept")
	f.ann.On(post.ID, "PUT /body", JSON{"body": "one "}).Want(200)
	bad := f.ann.On(post.ID, "POST /append", JSON{"text": "555 "}).Entry()
	f.ann.On(post.ID, "POST /append", JSON{"text": "two"}).Want(200)
	socket := f.bob.Watch(general)

	f.refuses(f.ann, post.ID, "POST /erase", JSON{"reason": "x"}, 403, "only an admin")
	for cause, body := range map[string]JSON{
		"reason":         {"reason": " "},
		"not a revision": {"reason": "x", "revisions": []int{1}},
		"at least one":   {"reason": "x", "revisions": []int{}},
		"one revision":   {"reason": "x", "revisions": nil},
		"one field":      {"reason": "x", "revisions": []events.Seq{bad.Version}, "fields": []string{}},
		"title, subtit":  {"reason": "x", "revisions": []events.Seq{bad.Version}, "fields": []string{"name"}},
	} {
		f.refuses(admin, post.ID, "POST /erase", body, 422, cause)
	}
	admin.On(post.ID, "POST /erase", JSON{"reason": "a phone number", "revisions": []events.Seq{post.Version, bad.Version}}).Want(200)

	if sent := socket.Drain(); len(sent) != 1 || sent[0].Kind != events.EntryErased || sent[0].Entry.Body != "one two" {
		t.Errorf("a watcher was sent %+v", sent)
	}
	want := []string{
		"entry.commented ann Kept/", "entry.edited ann Kept/one ", "entry.appended ann Kept/one ", "entry.appended ann Kept/one two", "entry.erased admin Kept/one two",
	}
	if got := history(f.bob, post.ID); !slices.Equal(got, want) {
		t.Errorf("the history is %q", got)
	}
	f.bob.On(post.ID, "GET /history?limit=1", nil).Want(200, `"erased":["body"]`)
	// The room that the text took is free again.
	f.ann.On(post.ID, "POST /append", JSON{"text": strings.Repeat("x", maxBody-len("one two"))}).Want(200)

	titled := admin.On(post.ID, "POST /erase", JSON{"reason": "x", "revisions": []events.Seq{post.Version}, "fields": []string{"title"}}).Entry()
	equal(t, fmt.Sprint(titled.Title, len(titled.Body)), fmt.Sprint("", maxBody))
}

func TestErasedTextDoesNotComeBackThroughAnOpenEditorOrARevert(t *testing.T) {
	f := start(t)
	post := f.ann.Post(general, "one\nsecret\nthree")
	erased := f.Admin().On(post.ID, "POST /erase", JSON{"reason": "x"}).Entry()
	f.refuses(f.ann, post.ID, "PUT /body", JSON{"body": "one!\nsecret\nthree", "base": post.Version}, 409, "erased")
	f.ann.On(post.ID, "PUT /body", JSON{"body": "afresh", "base": erased.Version}).Want(200)
	f.refuses(f.ann, post.ID, "POST /revert", JSON{"version": post.Version}, 409, "erased")
}

func TestFindingAPhraseInEveryRevision(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	note := f.ann.Post(0, "call ÉMILE now", "title", "About émile now")
	f.ann.On(note.ID, "PUT /body", JSON{"body": "clean"}).Want(200)
	var want []string
	for i, text := range []string{" and ", "ém", "il", "e now", " after"} {
		if seq := f.ann.On(note.ID, "POST /append", JSON{"text": text}).Entry().Version; i >= 1 && i <= 3 {
			want = append(want, fmt.Sprint(seq, " body"))
		}
	}
	want = append([]string{fmt.Sprint(note.Version, " title"), fmt.Sprint(note.Version, " body")}, want...)
	elsewhere := f.bob.Post(general, "émile now")

	find := func(c *testkit.Client, entry events.EntryID) func() testkit.Response {
		return func() testkit.Response {
			return c.Do("POST /revisions/find", JSON{"phrase": "Émile now", "reason": why, "entry": entry})
		}
	}
	admin.Member("PUT", access.Moderators, f.cy).Want(204)
	f.refused(403, "only an admin", find(f.cy, elsewhere.ID))
	for entry, want := range map[events.EntryID][]string{note.ID: want, 0: append(want, fmt.Sprint(elsewhere.Version, " body"))} {
		var found entries.Finds
		f.logged(admin, find(admin, entry), events.OverrideUsed).Want(200, "call ÉMILE now").Into(&found)
		var got []string
		for _, item := range found.Items {
			got = append(got, fmt.Sprint(item.Seq, " ", item.Field))
		}
		if !slices.Equal(got, want) {
			t.Errorf("found %v, want %v", got, want)
		}
	}
}

func TestAnonymisingAnAccount(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	admin.Member("PUT", access.Admins, f.ann).Want(204)
	post, other := f.ann.Post(general, "stays"), f.bob.Post(general, "other")
	own, affected, unaffected := f.ann.Watch(general), f.bob.Watch(general), f.bob.Watch(other.ID)
	anonymise := func(c, user *testkit.Client) func() testkit.Response {
		return func() testkit.Response {
			return c.Do(fmt.Sprintf("POST /users/%d/anonymise", user.ID), JSON{"reason": "she asked"})
		}
	}
	f.refused(403, "only an admin", anonymise(f.bob, f.ann))
	anonymise(admin, f.ann)().Want(200, `"name":""`)

	now := f.bob.Get(post.ID)
	equal(t, fmt.Sprint(now.Body, now.Author, now.AuthorName, now.AuthorHandle), fmt.Sprint("stays", f.ann.ID, "Former member"))
	if sent := affected.Drain(); len(sent) != 1 || sent[0].Type != "reset" || len(unaffected.Drain()) != 0 {
		t.Errorf("a watcher was sent %+v", sent)
	}
	var err error
	for err == nil {
		_, err = own.Receive()
	}
	equal(t, websocket.IsCloseError(err, websocket.ClosePolicyViolation), true)
	f.refuses(f.ann, post.ID, "GET", nil, 401, "unauthorized")
	f.refused(409, "last admin", anonymise(admin, admin))
	f.refused(404, "not_found", anonymise(admin, f.ann))
	if again := f.User("ann"); again.ID == f.ann.ID || again.Get(post.ID).Rights != "c--r-" {
		t.Error("the name's next holder got the account")
	}
}
