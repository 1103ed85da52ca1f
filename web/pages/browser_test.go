package pages_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"cadre/events"
	"cadre/internal/stackexchange"
	"cadre/internal/testkit"
	"cadre/internal/testkit/chromium"
	"cadre/projections/entries"
)

func TestANewcomerSetsUpTheSiteAndPostsAThread(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{NoAdmin: true})
	b := newTab(t, chromium.Start(t), site, nil)

	b.do(chromedp.Navigate(site.SetupLink))
	b.write("[name=name]", "Ada")
	b.write("[name=password]", testkit.Password)
	b.click("main button")
	b.untilShown("#account", "Ada")
	b.untilConnection("up")
	b.click(item(testkit.General) + " a")
	b.untilShown("h1", "General")
	b.untilConnection("up")
	b.click("main summary")
	b.write("[name=title]", "Hello")
	b.write("[name=body]", "Our **first** thread")
	b.click(".composer button")
	b.untilShown("#opening strong", "first")
	b.untilShown("h1", "Hello")
	equal(t, "the author", site.Anonymous().List(testkit.General, "children").Items[0].AuthorName, "Ada")
}

// importThread imports a real site, and gives a thread with its first answer, which has comments and is not the last.
func importThread(t *testing.T, site *testkit.Site) (thread, answer events.EntryID) {
	dump, err := stackexchange.Open(testkit.SharedData(t, "stackexchange-conlang-meta"))
	testkit.Check(t, err)
	report, err := dump.Import(t.Context(), site.Committer, nil)
	testkit.Check(t, err)
	testkit.Check(t, site.Entries.Wait(t.Context(), site.Last()))
	for _, question := range site.Anonymous().List(report.Board, "children").Items {
		replies := site.Anonymous().List(question.ID, "thread").Items
		nested := slices.IndexFunc(replies, func(e entries.Entry) bool { return e.Parent != question.ID })
		if nested >= 0 && len(replies) < 30 && replies[len(replies)-1].Parent != replies[nested].Parent {
			return question.ID, replies[nested].Parent
		}
	}
	t.Fatal("the dump has no thread with nested replies")
	return 0, 0
}

func lastChild(user *testkit.Client, parent events.EntryID) events.EntryID {
	children := user.List(parent, "children").Items
	return children[len(children)-1].ID
}

func TestThreePeopleFollowAnImportedThread(t *testing.T) {
	t.Parallel()
	site, browser := testkit.Start(t, testkit.Options{}), chromium.Start(t)
	thread, answer := importThread(t, site)
	annUser, bobUser := site.User("ann"), site.User("bob")
	ann := newTab(t, browser, site, annUser).watch(at(thread, ""))
	bob := newTab(t, browser, site, bobUser).watch(at(thread, ""))
	stranger := newTab(t, browser, site, nil).watch(at(thread, ""))
	allSee := func(id events.EntryID, text string) {
		t.Helper()
		for _, b := range []*tab{ann, bob, stranger} {
			b.untilShown(item(id), text)
			b.untilFresh("")
		}
	}

	form := ann.begin(answer, "reply")
	ann.write(form+" textarea", "A live reply")
	ann.submit(form)
	reply := lastChild(annUser, answer)
	allSee(reply, "A live reply")

	form = ann.begin(reply, "edit")
	ann.eval("document.activeElement.select()")
	ann.write(form+" textarea", "Second thoughts")
	ann.submit(form)
	allSee(reply, "Second thoughts")

	form = ann.begin(reply, "append")
	ann.write(form+" textarea", "A postscript")
	ann.submit(form)
	allSee(reply, "Second thoughts\n\nA postscript")

	form = bob.begin(reply, "reply")
	bob.write(form+" textarea", "For Ann alone")
	bob.click(form + " [name=private]")
	bob.submit(form)
	secret := lastChild(bobUser, reply)
	ann.untilShown(item(secret), "For Ann alone")
	ann.untilShown(item(secret)+" .badge", "Private")

	// Frames come in order, so whoever has this reply has been sent all that they will be of the private one.
	bob.write(".closing textarea", "Said in haste")
	bob.click(".closing button")
	bob.untilShown("#list", "Said in haste")
	hasty := lastChild(bobUser, thread)
	allSee(hasty, "Said in haste")
	equal(t, "whether the stranger's frames hold the public reply", stranger.received("Said in haste"), true)
	equal(t, "whether Ann's frames hold the private reply", ann.received("For Ann alone"), true)
	for _, trace := range []string{"For Ann alone", fmt.Sprintf(`"id":%d,`, secret), fmt.Sprintf(`"id":%d}`, secret)} {
		equal(t, "whether the stranger's frames hold "+trace, stranger.received(trace), false)
	}
	stranger.untilAbsent("For Ann alone")

	bob.submit(bob.begin(hasty, "private"))
	bob.untilShown(item(hasty)+" .badge", "Private")
	for _, b := range []*tab{ann, stranger} {
		b.untilAbsent("Said in haste")
		b.untilFresh("")
	}
	bob.submit(bob.begin(hasty, "public"))
	allSee(hasty, "Said in haste")

	bob.click(bob.begin(hasty, "delete") + " button")
	stranger.untilAbsent("Said in haste")
	bob.untilShown(".deleted", "Restore")
	bob.click(".deleted button")
	stranger.untilShown(item(hasty), "Said in haste")
	stranger.untilFresh("")
}

func TestAPageCatchesUpAfterARestartAndKeepsItsDraft(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "First").ID
	reply := ann.Post(thread, "Second").ID
	bob := newTab(t, chromium.Start(t), site, site.User("bob")).watch(at(thread, ""))
	bob.expect("ERR_CONNECTION_REFUSED", "WebSocket connection to")
	form := bob.begin(reply, "reply")
	bob.write(form+" textarea", "Half a thought")

	site.Stop()
	bob.untilShown("#connection", "Connection lost")
	bob.click(form + " button")
	bob.untilShown(form, "The server did not answer")
	// The same folder at another address takes writes that the page cannot hear of.
	elsewhere := testkit.Start(t, testkit.Options{Data: site.Data})
	ann.At(t, elsewhere.URL).Post(reply, "While you were away")
	elsewhere.Stop()
	site.Restart()

	bob.untilShown("#list", "While you were away")
	bob.untilConnection("up")
	equal(t, "whether the socket had to be reset", bob.received(`"type":"reset"`), false)
	equal(t, "the draft", bob.eval("document.querySelector(%q).value", form+" textarea"), "Half a thought")
	bob.submit(form)
	bob.untilShown("#list", "Half a thought")
	bob.untilFresh("")
}

func TestChangesLeaveTheReaderAndTheirDraftAlone(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "The opening words", "title", "A fleeting title").ID
	replies := grow(t, site, ann, thread, 60, false)
	target := ann.Post(replies[20], "Soon withdrawn").ID
	bob := newTab(t, chromium.Start(t), site, site.User("bob")).watch(at(thread, ""))
	form := bob.begin(target, "reply")
	bob.write(form+" textarea", "My draft")
	const top = "document.activeElement.getBoundingClientRect().top"
	before := bob.eval(top)
	undisturbed := func(after string) {
		t.Helper()
		equal(t, "the draft after "+after, bob.eval("document.activeElement.value"), "My draft")
		// Scrolling is by whole pixels.
		equal(t, "the draft's move after "+after, bob.eval("Math.trunc(Math.abs(%s - %s) / 3)", top, before), "0")
	}

	ann.Post(replies[0], strings.Repeat("A long reply above.\n\n", 20))
	ann.Post(thread, "On a later page")
	chain := grow(t, site, ann, replies[1], 8, true)
	bob.untilFresh(fmt.Sprint("?through=", replies[48]))
	undisturbed("new replies")

	ann.Direct(chain[0], testkit.JSON{"parent": replies[30]})
	ann.Direct(replies[40], testkit.JSON{"priority": 1})
	ann.On(chain[2], "DELETE", nil).Want(http.StatusOK)
	bob.untilFresh(fmt.Sprint("?through=", replies[48]))
	equal(t, "whether a reset came", bob.received(`"type":"reset"`), true)
	undisturbed("a reset")

	ann.On(target, "DELETE", nil).Want(http.StatusOK)
	bob.untilAbsent("Soon withdrawn")
	undisturbed("the loss of its post")

	ann.Direct(thread, testkit.JSON{"permissions": private})
	for _, text := range []string{"The opening words", "A fleeting title", "filler"} {
		bob.untilAbsent(text)
	}
	equal(t, "the draft after the loss of the thread", bob.eval("document.activeElement.value"), "My draft")
}

func TestAConflictAndASignOutInPlace(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	user := site.User("ann")
	thread := user.Post(testkit.General, "First").ID
	user.Post(thread, "A note to myself", "permissions", private)
	ann := newTab(t, chromium.Start(t), site, user).watch(at(thread, ""))
	ann.expect("status of 409", "status of 401", "HTTP Authentication failed")

	form := ann.begin(thread, "edit")
	ann.eval("document.activeElement.select()")
	ann.write(form+" textarea", "Mine")
	user.On(thread, "PUT /body", testkit.JSON{"body": "Theirs"}).Want(http.StatusOK)
	ann.click(form + " button")
	ann.until("[...document.querySelectorAll(%q)].map((field) => field.value).join() === 'Theirs,Mine'", form+" textarea")
	ann.submit(form)
	equal(t, "the body", user.Get(thread).Body, "Mine")

	ann.write(".closing textarea", "Unsent")
	user.Do("DELETE /sessions/current", nil).Want(http.StatusNoContent)
	ann.untilAbsent("A note to myself")
	ann.untilShown("#connection", "signed out")
	ann.click(".closing button")
	ann.untilShown(".closing .problem", "signed out")
	equal(t, "the draft", ann.eval("document.querySelector('.closing textarea').value"), "Unsent")
	ann.untilFresh("")
}

func TestHomeAndBoardsAreLive(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, b := site.Admin(), newTab(t, chromium.Start(t), site, nil)
	const hostile = `<img src=x onerror=alert(1)>`

	b.watch("/")
	admin.Post(testkit.Home, "", "title", hostile, "subtitle", "New today")
	b.untilShown("#list", hostile)
	b.untilFresh("")

	b.watch(at(testkit.General, ""))
	pinned := admin.Post(testkit.General, "", "title", "Rules", "priority", 1).ID
	b.untilShown("#list", "Rules")
	doomed := admin.Post(testkit.General, "", "title", "Doomed").ID
	admin.Post(pinned, "a reply is no thread")
	admin.Post(testkit.General, "no title")
	admin.On(doomed, "DELETE", nil).Want(http.StatusOK)
	admin.Post(testkit.General, "", "title", hostile)
	b.untilShown("#list", hostile)
	b.untilFresh("")
	admin.Direct(testkit.General, testkit.JSON{"title": "Renamed"})
	b.untilShown("h1", "Renamed")
}

func TestAPageThatWakesReplacesADeadSocket(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{Heartbeat: time.Hour})
	b := newTab(t, chromium.Start(t), site, nil).watch(at(testkit.General, ""))

	// The socket stays open, and from its next message on carries nothing either way.
	b.eval(`(() => {
		const send = WebSocket.prototype.send;
		WebSocket.prototype.send = function () { this.onmessage = null; WebSocket.prototype.send = send; };
		document.dispatchEvent(new Event("visibilitychange"));
	})()`)
	site.Admin().Post(testkit.General, "", "title", "Posted into the silence")
	b.untilShown("#list", "Posted into the silence")
	b.untilFresh("")
}
