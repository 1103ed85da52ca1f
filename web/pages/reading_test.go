package pages_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/testkit"
)

func TestHostileTextStaysText(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	const hostile = `"'></title></textarea><script>alert(1)</script><img src=x onerror=alert(1) style=color:red>`
	admin := site.Admin()
	v := visit(t, site, admin)
	board := admin.Post(testkit.Home, hostile, "title", hostile, "subtitle", hostile).ID
	thread := admin.Post(board, hostile+"\n\n[link](javascript:alert(1))", "title", hostile, "subtitle", hostile).ID
	reply := admin.Post(thread, hostile, "title", hostile).ID

	for _, p := range []page{
		v.get("/").want(http.StatusOK, hostile),
		v.get(at(board, "")).want(http.StatusOK, hostile),
		v.get(at(thread, "")).want(http.StatusOK, hostile),
		v.get(at(reply, "/reply")).want(http.StatusOK, hostile),
		v.get(at(reply, "/edit")).want(http.StatusOK, hostile),
		v.get("/u/" + url.PathEscape(hostile)).want(http.StatusNotFound),
		v.get("/signin?next=/" + url.QueryEscape(strings.ReplaceAll(hostile, " ", "/"))).want(http.StatusOK),
		v.open("/signup").send("name", hostile, "password", testkit.Password).want(http.StatusUnprocessableEntity),
		v.open(at(board, "/thread")).send("title", strings.Repeat(hostile, 9), "body", hostile).want(http.StatusRequestEntityTooLarge, hostile),
	} {
		for _, n := range elements(p.root) {
			if n.Data == "style" || n.Data == "script" && !strings.HasPrefix(valueOf(n, "src"), "/assets/") {
				t.Errorf("%s has an inline %s", p.url, n.Data)
			}
			for _, a := range n.Attr {
				if a.Key == "style" || strings.HasPrefix(a.Key, "on") || strings.HasPrefix(a.Val, "javascript:") {
					t.Errorf("%s has %s=%q", p.url, a.Key, a.Val)
				}
			}
		}
	}
}

// grow adds replies to an entry, side by side or each under the last, and gives their ids.
func grow(t *testing.T, site *testkit.Site, user *testkit.Client, parent events.EntryID, count int, nested bool) (ids []events.EntryID) {
	t.Helper()
	first := user.Post(parent, "filler").ID
	var requests []commands.Request
	for i := range events.EntryID(count) {
		if ids = append(ids, first+i); i > 0 {
			requests = append(requests, commands.Request{Actor: user.ID, Command: commands.Create{Parent: parent, Body: "filler"}})
		}
		if nested {
			parent = first + i
		}
	}
	for _, outcome := range site.Committer.DoAll(t.Context(), requests) {
		testkit.Check(t, outcome.Err)
	}
	testkit.Check(t, site.Entries.Wait(t.Context(), site.Last()))
	return ids
}

// walk follows a list's pages, and gives the id and depth of all that they list.
func walk(v *visitor, path string) (ids []events.EntryID, depths []string) {
	v.t.Helper()
	for path != "" {
		p := v.get(path).want(http.StatusOK)
		for item := range p.one("id", "list").ChildNodes() {
			var id events.EntryID
			if _, err := fmt.Sscan(valueOf(item, "data-id"), &id); err == nil {
				ids, depths = append(ids, id), append(depths, valueOf(item, "data-depth"))
			}
		}
		path = ""
		for _, next := range p.all("rel", "next") {
			path = valueOf(next, "href")
		}
	}
	return ids, depths
}

func TestALongAndDeepThreadIsPagedAndAWriteLandsOnItsPost(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	admin := site.Admin()
	v, thread := visit(t, site, admin), admin.Post(testkit.General, "First").ID
	deep := grow(t, site, admin, thread, 1000, true)
	late := admin.Post(deep[1], "back near the top").ID
	wide := grow(t, site, admin, thread, 70, false)

	ids, depths := walk(v, at(thread, ""))
	equal(t, "the order", fmt.Sprint(ids), fmt.Sprint(slices.Concat(deep, []events.EntryID{late}, wide)))
	equal(t, "the depths", strings.Join(depths, ""), "12345"+strings.Repeat("6", 995)+"3"+strings.Repeat("1", 70))

	for _, parent := range []events.EntryID{thread, deep[0], deep[500], deep[999], wide[69]} {
		landed := v.open(at(parent, "/reply")).send("body", fmt.Sprint("answer to ", parent)).want(http.StatusOK)
		equal(t, "the page", landed.url.Path, at(thread, ""))
		if text := textOf(landed.one("id", landed.url.Fragment)); !strings.Contains(text, fmt.Sprint("answer to ", parent)) {
			t.Errorf("%s points at %q", landed.url, text)
		}
	}
}

func TestABoardListsTheLatestThreadFirst(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	for _, board := range []events.EntryID{testkit.General, ann.Inbox} {
		threads := grow(t, site, ann, board, 60, false)
		ann.Post(threads[0], "a reply is no thread")
		if board == testkit.General {
			threads = append(threads[1:], threads[0])
		}
		slices.Reverse(threads)
		ids, _ := walk(visit(t, site, ann), at(board, ""))
		equal(t, "the order", fmt.Sprint(ids), fmt.Sprint(threads))
	}
}

func TestChildrenOfAnUnreadablePostKeepTheirPlace(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann, v := site.User("ann"), visit(t, site, nil)
	thread := ann.Post(testkit.General, "First").ID
	top := ann.Post(thread, "top").ID
	hidden := ann.Post(top, "secret").ID
	sibling, orphan := ann.Post(top, "sibling").ID, ann.Post(hidden, "orphan").ID
	ann.Direct(hidden, testkit.JSON{"permissions": private})

	ids, depths := walk(v, at(thread, ""))
	equal(t, "the order", fmt.Sprint(ids), fmt.Sprint([]events.EntryID{top, orphan, sibling}))
	equal(t, "the depths", strings.Join(depths, ""), "122")
	v.get(at(thread, "")).want(http.StatusOK, "a post that is not shown").lacks("secret")
	v.get(at(orphan, "/context")).want(http.StatusOK, "orphan").lacks("secret")
	equal(t, "a page after a hidden post", v.get(at(thread, fmt.Sprint("?after=", hidden))).url.RawQuery, "")
}

func TestACreatorIsShownWhereTheyAreNotTheAuthor(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann, v := site.User("ann"), visit(t, site, nil)
	thread := ann.Post(testkit.General, "First").ID
	v.get(at(thread, "")).lacks(">ann</bdi>")
	ann.Direct(thread, testkit.JSON{"author": site.Admin().ID})
	equal(t, "the byline", strings.Contains(textOf(v.get(at(thread, "")).post(thread)), "admin created by ann"), true)
}

func TestErrorPagesHaveTheirStatus(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	v := visit(t, site, nil)
	for path, status := range map[string]int{
		"/nowhere": 404, "/e/999": 404, "/e/two": 404, at(site.Admin().Inbox, ""): 404, "/e/2/board": 404, "/u/nobody": 404,
		"/e/2?after=x": 400, "/signout": 405,
	} {
		v.get(path).want(status, "Go to Home")
	}
}

func TestOnlyAssetsAreCached(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	v := visit(t, site, nil)
	home := v.get("/")
	equal(t, "Home's caching", home.header.Get("Cache-Control"), "private, no-store")
	script := v.get(valueOf(home.one("type", "module"), "src")).want(http.StatusOK)
	equal(t, "a script's caching", script.header.Get("Cache-Control"), "public, max-age=31536000, immutable")
	v.request(http.MethodGet, script.url.Path, "", "If-None-Match", script.header.Get("ETag")).want(http.StatusNotModified)
	equal(t, "an old address's caching", v.get("/assets/old/main.js").want(http.StatusOK).header.Get("Cache-Control"), "private, no-store")
	equal(t, "the icon's type", v.get("/favicon.ico").header.Get("Content-Type"), "image/svg+xml")
}
