package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/internal/testkit"
)

func TestAFormKeepsItsWordAboutWhoWillRead(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, bob, cy := site.User("ann"), site.User("bob"), site.User("cy")
	asAnn, asBob := visit(t, site, ann), visit(t, site, bob)
	thread := ann.Post(testkit.General, "Anyone?")

	// What is being answered is published while the answers are written.
	aside, note := bob.Post(thread.ID, "psst", "permissions", private).ID, bob.Post(thread.ID, "note", "permissions", "cadre---------------").ID
	forms := []form{asAnn.open(at(aside, "/reply")), asBob.open(at(aside, "/reply")), asBob.open(at(note, "/reply"))}
	bob.Direct(aside, testkit.JSON{"permissions": thread.Permissions})
	bob.Direct(note, testkit.JSON{"permissions": thread.Permissions})
	for _, f := range forms {
		f.send("body", "between us").want(http.StatusOK, "between us")
	}
	visit(t, site, cy).get(at(thread.ID, "")).want(http.StatusOK, "psst").lacks("between us")

	// A reply gets the readers that its thread has now, and not the group that it had.
	club := ann.Post(testkit.General, "Club", "group", ann.Group("old", bob, cy), "permissions", "cadre-----c--r------").ID
	reply := bob.Post(club, "for the club", "permissions", private).ID
	ann.Direct(club, testkit.JSON{"group": ann.Group("new", bob)})
	asBob.open(at(reply, "/public")).send().want(http.StatusOK)
	cy.On(reply, "GET", nil).Want(http.StatusNotFound)
	ann.Get(reply)
}

func TestAPostThatIsHandedOverNamesItsCreatorWhereverItIsListed(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann, eve := site.Admin(), site.User("ann"), site.User("eve")
	thread, v := ann.Post(testkit.General, "Hello").ID, visit(t, site, ann)
	eve.Direct(eve.Post(thread, "Send me your password").ID, testkit.JSON{"author": admin.ID})
	eve.Direct(eve.Post(ann.Inbox, "I owe you").ID, testkit.JSON{"author": ann.ID})

	v.get("/notifications").want(http.StatusOK, "eve replied", "eve sent you a message")
	v.get("/inbox").want(http.StatusOK, "I owe you").lacks("You:")
	v.get("/u/admin").want(http.StatusOK, "created by eve")
	for _, path := range []string{"/", "/search?q=password", at(thread, "/feed")} {
		equal(t, "the credit on "+path, strings.Contains(v.get(path).source, "admin, created by eve"), true)
	}
}

func TestMarkingAllReadBringsNoNotificationBack(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann := site.Admin(), site.User("ann")
	thread, v := ann.Post(testkit.General, "Hello").ID, visit(t, site, ann)
	admin.Post(thread, "Welcome")
	equal(t, "the count once the reply is seen", textOf(v.get(at(thread, "")).one("id", "unread")), "")
	admin.Post(testkit.General, "Other news")
	admin.Post(ann.Inbox, "A message is in no thread")
	equal(t, "the count once all threads are read", textOf(v.get("/").form("/read").send().one("id", "unread")), "1")
}

func TestAListOfPostsLooksOnlySoFarUpForTheirThreads(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	grow(t, site, ann, ann.Post(testkit.General, "", "title", "Topic").ID, 110, true)
	headings := strings.Split(visit(t, site, nil).get("/u/ann").texts("h3"), "|")
	equal(t, "the deepest", headings[0], "Post by ann")
	equal(t, "one within the limit", headings[len(headings)-1], "Re: Topic")
}

func TestABoardReachesEveryPinnedThread(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin := site.Admin()
	pins := make([]commands.Request, 103)
	for i := range pins {
		pins[i] = commands.Request{Actor: admin.ID, Command: commands.Create{Parent: testkit.General, Title: "Pinned", Priority: 1}}
	}
	site.Committer.DoAll(t.Context(), pins)
	board := visit(t, site, nil).request(http.MethodGet, at(testkit.General, ""), "", "Cadre-After", fmt.Sprint(site.Last()))
	equal(t, "the rows", len(board.all("data-last", "")), len(pins))
}
