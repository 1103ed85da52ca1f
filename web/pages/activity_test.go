package pages_test

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/app"
	"cadre/internal/testkit"
)

func (p page) row(id events.EntryID) string {
	p.t.Helper()
	return strings.Join(strings.Fields(textOf(p.post(id))), " ")
}

func holds(t *testing.T, text, part string, want bool) {
	t.Helper()
	equal(t, fmt.Sprintf("whether %q holds %q", text, part), strings.Contains(text, part), want)
}

func TestUnreadMarks(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin := site.Admin()
	old := admin.Post(testkit.General, "", "title", "Before her time").ID
	ann := site.User("ann")
	v, board := visit(t, site, ann), at(testkit.General, "")
	thread := admin.Post(testkit.General, "", "title", "Topic").ID
	holds(t, v.get(board).row(old), "New", false)
	holds(t, v.get(board).row(thread), "Topic New", true)
	holds(t, visit(t, site, nil).get(board).row(thread), "New", false)
	v.get(at(thread, "")).lacks("have not read")
	holds(t, v.get(board).row(thread), "New", false)

	// The mark moves only past what was shown, and a private reply is no news.
	replies := grow(t, site, admin, thread, 120, false)
	holds(t, v.get("/").row(thread), "Topic Unread General", true)
	v.get(at(thread, "?hidden=1")).want(http.StatusOK, "120 replies", "Jump to the first")
	equal(t, "the first unread", v.get(board).follow("Unread").url.Fragment, fmt.Sprint("e", replies[0]))
	equal(t, "the next unread", v.get(board).follow("Unread").url.Fragment, fmt.Sprint("e", replies[50]))
	v.get(at(thread, "")).follow("Last").lacks("More replies")
	admin.Post(replies[0], "a note", "permissions", private)
	holds(t, v.get(board).row(thread), "Unread", false)
	holds(t, v.get(board).row(thread), "120 replies", true)

	seen := admin.Post(thread, "seen live").ID
	v.request(http.MethodPost, at(thread, "/read"), fmt.Sprint("seen=", seen)).want(http.StatusNoContent)
	holds(t, v.get(board).row(thread), "Unread", false)
	admin.Post(old, "news")
	all := v.get("/").form("/read")
	admin.Post(thread, "later news")
	home := all.send()
	holds(t, home.row(old), "Unread", false)
	holds(t, home.row(thread), "Unread", true)

	// Marks and files are part of a backup.
	file, backup, quiet := upload(ann, "a.txt", "kept"), filepath.Join(t.TempDir(), "backup"), func(string, int64, int64) {}
	_, err := site.Backup(t.Context(), backup, quiet)
	testkit.Check(t, err)
	site.Data = t.TempDir()
	_, err = app.Restore(t.Context(), app.Options{Data: site.Data, Replicas: 1, Command: "restore", Logger: testkit.Logger(t)}, backup, quiet)
	testkit.Check(t, err)
	site.Restart()
	equal(t, "the rows after a restore", v.get("/").row(old)+v.get("/").row(thread), home.row(old)+home.row(thread))
	equal(t, "the file after a restore", v.get(file).source, "kept")
}

func TestPagingBackwardReachesEveryReadableReplyOnce(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, v := site.Admin(), visit(t, site, nil)
	thread := admin.Post(testkit.General, "First").ID
	wide := grow(t, site, admin, thread, 90, false)
	deep := grow(t, site, admin, wide[40], 80, true)
	admin.Direct(wide[70], testkit.JSON{"priority": 1})
	for _, hidden := range []events.EntryID{wide[89], wide[5], deep[30]} {
		admin.Direct(hidden, testkit.JSON{"permissions": private})
	}
	forward, _ := walk(v, at(thread, ""))

	var backward []string
	for p := v.get(at(thread, "")).follow("Last"); ; p = p.follow("Earlier replies") {
		var ids []string
		for item := range p.one("id", "list").ChildNodes() {
			if id := valueOf(item, "data-id"); id != "" && !slices.Contains(backward, id) {
				ids = append(ids, id)
			}
		}
		if backward = append(ids, backward...); p.url.RawQuery == "" {
			break
		}
		equal(t, "the new replies on a page", len(ids), 50)
	}
	equal(t, "the replies", fmt.Sprint(backward), fmt.Sprint(forward))
	equal(t, "the page before a hidden reply", v.get(at(thread, fmt.Sprint("?before=", deep[30]))).url.RawQuery, "")
}

func TestFeedsProfilesAndLinkPreviews(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, v := site.Admin(), visit(t, site, nil)
	thread := admin.Post(testkit.General, "> quoted\n\nThe *gist* \x01"+strings.Repeat("of it ", 50), "title", "Q & <A>").ID
	admin.Post(admin.Post(thread, "First reply").ID, "Second **reply**")
	admin.Post(thread, "A secret", "permissions", private)
	admin.Post(testkit.General, "A secret", "permissions", private)

	for id, want := range map[events.EntryID]string{testkit.Home: "Q & <A>", testkit.General: "Q & <A>", thread: "Re: Q & <A>|Re: Q & <A>|Q & <A>"} {
		answer := v.get(at(id, "/feed")).want(http.StatusOK).lacks("secret")
		var feed struct {
			XMLName xml.Name `xml:"http://www.w3.org/2005/Atom feed"`
			Titles  []string `xml:"entry>title"`
			Bodies  []string `xml:"entry>content"`
		}
		testkit.Check(t, xml.Unmarshal([]byte(answer.source), &feed))
		equal(t, "the feed's titles", strings.Join(feed.Titles, "|"), want)
		equal(t, "the feed's type", answer.header.Get("Content-Type"), "application/atom+xml; charset=utf-8")
		holds(t, feed.Bodies[0], "<strong>reply</strong>", id == thread)
	}
	v.get(at(admin.Inbox, "/feed")).want(http.StatusNotFound)

	shown := v.get(at(thread, ""))
	equal(t, "the title", shown.texts("title"), "Q & <A> · Cadre")
	equal(t, "the preview's address", valueOf(shown.one("property", "og:url"), "content"), site.URL+at(thread, ""))
	if summary := valueOf(shown.one("property", "og:description"), "content"); !strings.HasPrefix(summary, "The gist") || !strings.HasSuffix(summary, "…") || len(summary) > 200 {
		t.Errorf("the preview says %q", summary)
	}

	grow(t, site, admin, thread, 24, false)
	v.get("/u/admin").want(http.StatusOK, "joined", "Second reply").lacks("secret").follow("Older posts").want(http.StatusOK, "First reply", "The gist").lacks("Older posts")
}

func TestBothPeopleReadAllOfAConversation(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, bob := site.User("ann"), site.User("bob")
	asAnn, asBob := visit(t, site, ann), visit(t, site, bob)
	send := func(v *visitor, to *testkit.Client, text string) page {
		return v.get("/inbox").form("/inbox").ask("to", to.Name).form(at(to.Inbox, "/message")).send("body", text).want(http.StatusOK, text)
	}
	reads := func(v *visitor, with *testkit.Client) string {
		var texts []string
		for _, body := range v.get(fmt.Sprint("/messages/", with.ID)).all("class", "prose") {
			texts = append(texts, strings.TrimSpace(textOf(body)))
		}
		return strings.Join(texts, " ")
	}
	idOf := func(p page) (id events.EntryID) {
		_, err := fmt.Sscanf(p.url.Fragment, "e%d", &id)
		testkit.Check(t, err)
		return id
	}

	asAnn.get("/inbox").form("/inbox").ask("to", "nobody").want(http.StatusNotFound, "No user has that name")
	one := idOf(send(asAnn, bob, "one"))
	// An answer to one's own message reaches the other person too.
	asAnn.open(at(one, "/reply")).send("body", "two").want(http.StatusOK, "one", "two")
	equal(t, "the count", textOf(asBob.get("/inbox").want(http.StatusOK, "Unread", "two").one("id", "unread")), "2")
	three := idOf(asBob.open(at(one, "/reply")).send("body", "three"))
	asBob.open(at(three, "/reply")).send("body", "four")
	equal(t, "the count once they are read", textOf(asBob.get("/inbox").want(http.StatusOK, "You: four").lacks("Unread").one("id", "unread")), "")
	send(asAnn, bob, "five")
	equal(t, "what each reads", reads(asAnn, bob)+"|"+reads(asBob, ann), "one two three four five|one two three four five")

	asAnn.open(at(one, "/delete")).send()
	send(asBob, ann, "six")
	equal(t, "what each reads after a withdrawal", reads(asAnn, bob)+"|"+reads(asBob, ann), "two three four five six|two three four five six")
	asAdmin := visit(t, site, site.Admin())
	equal(t, "what a third reads", reads(asAdmin, bob)+reads(asAdmin, ann), "")
	asBob.get("/u/ann").lacks("five")

	// A note to oneself under another's post does not reach them by a reply to it.
	note := ann.Post(bob.Post(testkit.General, "thread").ID, "note", "permissions", "cadre---------------").ID
	bob.On(idOf(asAnn.open(at(note, "/reply")).send("body", "more")), "GET", nil).Want(http.StatusNotFound)

	grow(t, site, ann, bob.Inbox, 55, false)
	asBob.get(fmt.Sprint("/messages/", ann.ID)).lacks("five").follow("Earlier messages").want(http.StatusOK, "two", "six", "Latest messages")
	asBob.get(at(three, "/context")).want(http.StatusOK, "three")
}
