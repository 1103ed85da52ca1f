package pages_test

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"

	"cadre/internal/testkit"
)

func TestRunningACommunityInABrowser(t *testing.T) {
	inOneBrowser(t, map[string]func(*testing.T, context.Context){
		"an invited spammer is reported and removed": anInvitedSpammerIsReportedAndRemoved,
	})
}

func (b *tab) goTo(address string) {
	b.t.Helper()
	b.do(chromedp.Navigate(address))
}

// choose follows a link in the account menu.
func (b *tab) choose(path string) {
	b.t.Helper()
	b.click("#account .me")
	b.click(`#account .menu a[href="` + path + `"]`)
	b.untilAt(path)
}

// untilAt waits for a page to have loaded, since an element that is looked up meanwhile may be the old page's.
func (b *tab) untilAt(path string) {
	b.t.Helper()
	b.until("location.pathname === %q && document.readyState === 'complete'", path)
}

func anInvitedSpammerIsReportedAndRemoved(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "What are you brewing?", "title", "This week")
	admin, asAnn := newTab(t, browser, site, site.Admin()), newTab(t, browser, site, ann)
	guest := newTab(t, browser, site, nil).watch(at(thread.ID, ""))
	// Its page tries to reconnect, and is refused.
	guest.expect("/api/v1/live")

	admin.goTo(site.URL)
	admin.choose("/admin")
	admin.write("#settings [name=name]", " Brewers")
	admin.click("[value=invite]")
	admin.click("[name=wall]")
	admin.click("#settings button")
	admin.untilShown(".brand", "Brewers")
	guest.untilAbsent("What are you brewing?")

	admin.goTo(site.URL + "/admin")
	admin.click("#invitations .inline button")
	admin.untilShown("#secret", "/signup?invitation=")
	guest.goTo(admin.eval("document.querySelector('#secret').textContent"))
	guest.write("main [name=name]", "spammer")
	guest.write("main [name=password]", testkit.Password+"\r")
	guest.untilShown("#account", "spammer")
	spam := site.Anonymous().SignIn("spammer").Post(thread.ID, "Buy my pills")
	guest.watch(at(thread.ID, ""))

	asAnn.goTo(site.URL + at(spam.ID, "/report"))
	asAnn.write("[name=reason]", "Spam\r")
	asAnn.untilShown("h1", "Thank you")
	asAnn.watch(at(thread.ID, "")).untilShown("main", "Buy my pills")

	admin.goTo(site.URL)
	equal(t, "the count in the menu", admin.eval("document.querySelector('.tally').textContent"), "1")
	admin.choose("/reports")
	admin.click(`.complaint a[href$="/suspend"]`)
	admin.untilAt("/u/spammer/suspend")
	admin.click("[name=posts]")
	admin.write("[name=reason]", "Spam\r")
	admin.untilShown("main", "1 post that you could read")
	asAnn.untilAbsent("Buy my pills")
	guest.untilAbsent("What are you brewing?")

	asAnn.choose("/account")
	asAnn.write("[name=old]", testkit.Password)
	asAnn.write("[name=password]", "a newer password\r")
	asAnn.untilShown("main", "Your password is changed")
	ann.Do("GET /sessions", nil).Want(200)
}
