package pages_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"cadre/internal/access"
	"cadre/internal/testkit"
)

func TestHistoryAndOversightInABrowser(t *testing.T) {
	inOneBrowser(t, map[string]func(*testing.T, context.Context){
		"the slider plays a thread back in place":  theSliderPlaysAThreadBackInPlace,
		"erased text and names leave an open page": erasedTextAndNamesLeaveAnOpenPage,
		"an auditor filters and opens an event":    anAuditorFiltersAndOpensAnEvent,
		"an author cannot undo a moderators lock":  anAuthorCannotUndoAModeratorsLock,
	})
}

func theSliderPlaysAThreadBackInPlace(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "A pale ale")
	ann.Post(thread.ID, "Too pale")
	rewrite(ann, thread.ID, "A dark ale")
	b := newTab(t, browser, site, nil).watch(at(thread.ID, ""))

	b.click(".replies a")
	b.untilShown("[data-play]:not([hidden])", "Play")
	b.eval("window.neverReloaded = true")
	b.untilAbsent("Too pale")
	b.write("[name=step]", kb.End)
	b.untilShown("#opening", "A dark ale")
	b.write("[name=step]", kb.ArrowLeft)
	b.untilShown("#opening", "A pale ale")
	b.untilShown("#list", "Too pale")
	b.write("[name=step]", kb.Home)
	b.untilAbsent("Too pale")
	equal(t, "the address", b.eval("location.search"), fmt.Sprint("?at=", thread.Version))

	const press = "(document.querySelector('[data-play]').click(), document.querySelector('[data-play]').textContent)"
	equal(t, "the button through a pause", b.eval("%s + %s", press, press), "PausePlay")
	b.untilShown("#moment", "step 2 of 3")
	b.write("[name=step]", kb.Home)
	b.untilShown("#moment", "step 1 of 3")
	b.click("[data-play]")
	b.untilShown("#moment", "step 3 of 3")
	b.untilShown("[data-play]", "Play")
	b.untilFresh(fmt.Sprint("?at=", site.Last()))
}

func erasedTextAndNamesLeaveAnOpenPage(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("annabel")
	thread := ann.Post(testkit.General, "Ring 555-0100", "title", "Call 555-0100", "permissions", "cadrec--rec--rec--re").ID
	bob := newTab(t, browser, site, site.User("bob")).watch(at(thread, ""))
	bob.begin(thread, "edit")
	admin := newTab(t, browser, site, site.Admin())

	admin.do(chromedp.Navigate(site.URL + "/erase"))
	admin.write("[name=phrase]", "555-0100")
	admin.write("[name=reason]", "Request 7"+kb.Enter)
	admin.untilShown("main", "Found, by override: 2")
	admin.click("[name=confirm]")
	admin.click(".danger")
	admin.untilShown("h1", "Erased")
	bob.untilAbsent("555-0100")
	bob.untilFresh("")

	admin.do(chromedp.Navigate(site.URL + "/u/annabel/anonymise"))
	admin.click("[name=confirm]")
	admin.write("[name=reason]", "Request 8"+kb.Enter)
	admin.untilShown("h1", "Anonymised")
	bob.untilAbsent("annabel")
	// This post is built by the script, where the last was the server's.
	rewrite(site.Admin(), thread, "Tidied")
	bob.untilShown("#opening", "Tidied")
	bob.untilShown("#opening span.author", "Former member")
	bob.untilFresh("")
}

func anAuditorFiltersAndOpensAnEvent(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	rewrite(ann, ann.Post(testkit.General, "A pale ale").ID, "A dark ale")
	b := newTab(t, browser, site, member(site, site.Admin(), "aud", access.Auditors)).watch("/")

	b.choose("/audit")
	b.untilShown("h1", "Audit log")
	b.write("[name=actor]", "ann")
	b.write("[name=text]", "dark"+kb.Enter)
	b.until("document.querySelector('#activity').textContent === '1 event'")
	b.click(".chart .bar")
	b.until("document.querySelector('[name=from]').value && document.querySelector('#events .open')")
	b.click("#events .open")
	b.untilShown("del", "pale")
	b.untilShown("ins", "dark")
}

func anAuthorCannotUndoAModeratorsLock(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	user := site.User("ann")
	thread := user.Post(testkit.General, "Anyone?").ID
	ann := newTab(t, browser, site, user).watch(at(thread, ""))
	ann.expect("status of 403")
	mo := newTab(t, browser, site, member(site, site.Admin(), "mo", access.Moderators)).watch(at(thread, ""))
	reply := user.Post(thread, "Buy now").ID
	form := ann.begin(reply, "private")

	mo.act(reply, "[data-link=moderate]")
	mo.click("details:has([aria-label=Lock]) summary")
	mo.write("[aria-label=Lock] [name=reason]", "Spam"+kb.Enter)
	mo.untilShown("h1", "Locked")

	ann.untilShown(item(reply)+" .badge", "Held")
	equal(t, "what the author is offered", ann.eval("[...document.querySelectorAll(%q)].map((link) => link.textContent)", item(reply)+" footer a"), "Edit,Link to this post,Permissions,History")
	ann.untilFresh("")
	ann.click(form + " button")
	ann.untilShown(form+" .problem", "is held")
	user.On(reply, "PATCH", testkit.JSON{"permissions": public}).Want(http.StatusForbidden)
}
