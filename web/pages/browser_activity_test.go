package pages_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"cadre/internal/testkit"
)

func TestActivityInABrowser(t *testing.T) {
	inOneBrowser(t, map[string]func(*testing.T, context.Context){
		"a reader searches, folds replies and jumps to the unread": aReaderSearchesFoldsRepliesAndJumpsToTheUnread,
		"news is offered, and moves nothing":                       newsIsOfferedAndMovesNothing,
		"two people talk in private":                               twoPeopleTalkInPrivate,
	})
}

func (b *tab) untilInSight(selector string) {
	b.t.Helper()
	b.until("((box) => box.height > 0 && box.top >= 0 && box.top < innerHeight)(document.querySelector(%q).getBoundingClientRect())", selector)
}

func aReaderSearchesFoldsRepliesAndJumpsToTheUnread(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	admin, user := site.Admin(), site.User("ann")
	thread := admin.Post(testkit.General, "```go\nfunc brew() {}\n```", "title", "Brewing").ID
	chain := grow(t, site, admin, thread, 3, true)
	grow(t, site, admin, thread, 12, false)
	cafe := admin.Post(thread, "The Café 支持中文吗").ID
	b := newTab(t, browser, site, user).watch("/")

	b.untilShown("#latest", "16 replies")
	b.click("#account [href='/search']")
	b.write("[name=q]", "cafe"+kb.Enter)
	b.untilShown("mark", "Café")
	b.click(".results a")
	b.untilInSight(item(cafe) + ":target")
	b.untilConnection("up")
	b.untilShown(".crumbs", "General")
	equal(t, "whether code is coloured", b.eval("new Set([...document.querySelectorAll('pre code, pre span')].map((part) => getComputedStyle(part).color)).size > 1"), "true")

	fold := item(chain[0]) + " > .collapse"
	b.write(fold, " ")
	b.until("document.querySelector(%q).hidden && document.querySelector(%q).ariaExpanded === 'false'", item(chain[2]), fold)
	hidden := admin.Post(chain[2], "Out of sight").ID
	b.untilShown(fold, "3 replies")
	b.click("#arrivals button")
	b.untilInSight(item(hidden))

	b.watch(at(testkit.General, ""))
	late := admin.Post(chain[1], "While she was elsewhere").ID
	b.untilShown("#list", "18 replies")
	b.click("#list a.new")
	b.until("document.querySelector(%q)", item(late)+" > .unseen")
	b.untilShown(".news", "Jump to the first")
}

func newsIsOfferedAndMovesNothing(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	admin, user := site.Admin(), site.User("ann")
	threads := grow(t, site, admin, testkit.General, 30, false)
	thread := user.Post(testkit.General, "First", "title", "Hers").ID
	replies := grow(t, site, admin, thread, 20, false)
	ann, writer := newTab(t, browser, site, user).watch(at(thread, "")), newTab(t, browser, site, admin).watch(at(thread, ""))
	stranger := newTab(t, browser, site, nil).watch(at(testkit.General, ""))
	stranger.eval("scrollTo(0, 600)")
	topOf := func(b *tab, selector string) string {
		return b.eval("Math.round(document.querySelector(%q).getBoundingClientRect().top)", selector)
	}
	row, post := topOf(stranger, item(threads[18])), topOf(ann, item(replies[0]))

	writer.write(".closing textarea", "One")
	ann.untilShown("#typing", "admin\u2069 is typing")
	writer.click(".closing button")
	ann.untilShown("#arrivals", "1 new reply")
	equal(t, "who is typing afterwards", ann.eval("document.querySelector('#typing').textContent"), "")
	admin.Post(thread, "Two")
	last := admin.Post(thread, "Three").ID
	ann.untilShown("#arrivals", "3 new replies")
	ann.untilShown("#tally", "23 replies")
	ann.untilShown("#unread", "3")
	equal(t, "where her place is", topOf(ann, item(replies[0])), post)
	ann.click("#arrivals button")
	ann.untilInSight(item(last))
	ann.until("!document.querySelector('#arrivals button') && document.querySelector('#unread').textContent === ''")

	admin.Post(threads[18], "A bump")
	stranger.untilShown(item(threads[18]), "1 reply")
	stranger.untilShown("#arrivals", "2 new or updated")
	equal(t, "where the row is", topOf(stranger, item(threads[18])), row)
	stranger.click("#arrivals button")
	stranger.untilShown("#list .item", "1 reply")
	stranger.untilFresh("")
}

func twoPeopleTalkInPrivate(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	annUser, admin := site.User("ann"), site.Admin()
	ann, other := newTab(t, browser, site, annUser).watch("/inbox"), newTab(t, browser, site, admin)
	say := func(b *tab, text string) {
		t.Helper()
		b.untilConnection("up")
		b.write(".closing textarea", text)
		b.click(".closing button")
		b.untilShown("#list", text)
	}

	other.do(chromedp.Navigate(site.URL + "/u/ann"))
	other.click(".profile .button")
	say(other, "Hello")
	ann.untilShown("#list", "Unread")
	ann.untilShown("#unread", "1")
	ann.click("#list a")
	say(ann, "Hello yourself")
	other.untilShown("#list", "Hello yourself")
	say(other, "Said in haste")
	ann.untilShown("#list", "Said in haste")
	admin.On(lastChild(annUser, annUser.Inbox), "DELETE", nil).Want(http.StatusOK)
	ann.untilAbsent("Said in haste")

	ann.do(chromedp.Navigate(site.URL + "/search"))
	mention := admin.Post(testkit.General, "Ask @ann", "title", "A question").ID
	ann.untilShown("#unread", "1")
	ann.click("#account [href='/notifications']")
	ann.untilShown("main", "You are mentioned in A question")
	equal(t, "the new ones", strings.Count(ann.eval("document.querySelector('main').innerText"), "New"), 1)
	ann.click("main h2 a")
	ann.until("location.pathname === %q", fmt.Sprint("/e/", mention))
}
