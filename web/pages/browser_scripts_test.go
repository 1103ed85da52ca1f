package pages_test

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/internal/testkit/chromium"
)

// fill puts text in a field at once, as pasting does.
func (b *tab) fill(selector, text string) {
	b.t.Helper()
	b.eval("((field) => { field.value = %q; field.dispatchEvent(new Event('input', {bubbles: true})) })(document.querySelector(%q))", text, selector)
}

func TestATemplateAndAPollInABrowser(t *testing.T) {
	t.Parallel()
	site, browser := testkit.Start(t, testkit.Options{}), chromium.Start(t)
	admin, ann := site.Admin(), site.User("ann")
	scripter := newTab(t, browser, site, admin)
	write := func(title, kind, body, preview string) events.EntryID {
		scripter.do(chromedp.Navigate(site.URL + at(testkit.General, "/code")))
		scripter.until("document.querySelector('[data-try]').type === 'button'")
		scripter.fill("[name=title]", title)
		scripter.fill("[name=executable]", kind)
		scripter.fill("[name=body]", "[1 + 2 * 3]")
		scripter.untilShown(".syntax", "Line 1, column 8")
		scripter.fill("[name=body]", body)
		scripter.click("[data-try]")
		scripter.untilShown("#trial", preview)
		scripter.click(".composer .buttons button")
		scripter.untilShown("h1", title)
		return lastChild(admin, testkit.General)
	}
	template := write("Frame", "3", `<h2>Framed: [$_title]</h2>`, "Framed: General")
	votes := admin.Post(0, "", "title", "Votes").ID
	poll := write("Lunch", "1", fmt.Sprintf(`[if(_posted) append(%[1]d, "x"); var n = length(entry(%[1]d).body); if(n) {<p>Counting</p>}]
		<p>[n] for soup</p><p class="meta">See <a href="/">more</a></p><form><input name="remark"><button>Vote</button></form>`, votes), "0 for soup")

	post := ann.Post(testkit.General, "Hungry", "title", "Noon").ID
	member, third := newTab(t, browser, site, ann), newTab(t, browser, site, site.User("cy")).watch(at(post, ""))
	member.do(chromedp.Navigate(site.URL + at(post, "/properties")))
	member.write("select[name=template]", "Frame")
	member.click("#review button")
	member.untilShown("#drawing", "Framed: Noon")
	third.untilShown("#drawing", "Framed: Noon")
	admin.On(template, "PUT /body", testkit.JSON{"body": "Reframed"}).Want(200)
	third.untilShown("#drawing", "Reframed")

	third.watch(at(poll, "")).write("[name=remark]", "half a thought")
	member.watch(at(poll, "")).click(".drawn button")
	member.untilShown(".drawn", "1 for soup")
	third.untilShown(".drawn", "1 for soup")
	equal(t, "the third's field, focus and page", third.eval("[document.activeElement.value, window.neverReloaded]"), "half a thought,true")
	equal(t, "the look of a link in small print", third.eval("getComputedStyle(document.querySelector('.drawn .meta a')).textDecorationLine"), "underline")
	equal(t, "whether the voter's page was kept", member.eval("window.neverReloaded"), "true")

	scripter.do(chromedp.Navigate(fmt.Sprint(site.URL, "/audit?entry=", votes)))
	scripter.untilShown("main", "admin appended to")
	scripter.until("/through the script .?Lunch.?, activated by ann/.test(document.body.innerText)")
}
