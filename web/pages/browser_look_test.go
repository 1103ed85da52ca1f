package pages_test

import (
	"flag"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"cadre/internal/stackexchange"
	"cadre/internal/testkit"
	"cadre/internal/testkit/chromium"
)

var screenshots = flag.String("screenshots", "", "a folder for a picture of each page, with a real site imported")

// maxAssetBytes is the most compressed CSS and JavaScript that a thread's page may load.
const maxAssetBytes = 60_000

// inspector looks at pages with axe-core.
type inspector struct {
	*tab
	axe  string
	seen map[string]bool
}

func (b *tab) prefer(theme string) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: theme}},
	})
	testkit.Check(b.t, err)
}

func (in inspector) visit(paths ...string) {
	in.t.Helper()
	for _, path := range paths {
		in.do(chromedp.Navigate(in.site.URL + path))
		in.inspect("")
	}
}

// inspect checks the open page in both themes, and that it fits a phone. It first waits for a template, if one is named.
func (in inspector) inspect(template string) {
	in.t.Helper()
	in.until("document.readyState === 'complete' && document.body.dataset.page.startsWith(%q)", template)
	name, address := in.eval("document.body.dataset.page"), in.eval("location.pathname + location.search")
	in.seen[name] = true
	in.eval("(() => {%s\n})()", in.axe)
	// Only colours differ in the dark.
	for theme, options := range map[string]string{"light": "{}", "dark": `{runOnly: ["color-contrast", "link-in-text-block"]}`} {
		in.prefer(theme)
		found, err := chromedp.Run(in.ctx, chromedp.Evaluate[string](`axe.run({...`+options+`, resultTypes: ["violations"]}).then(({violations, passes}) =>
			passes.length === 0 ? "nothing was checked" : violations.filter(({impact}) => ["serious", "critical"].includes(impact))
				.map(({id, nodes}) => id + " at " + nodes[0].html + nodes[0].failureSummary).join("\n"))`, chromedp.EvalAwaitPromise))
		if testkit.Check(in.t, err); found != "" {
			in.t.Errorf("%s, %s: %s", address, theme, found)
		}
	}
	for _, width := range []int64{390, 1280} {
		in.do(chromedp.EmulateViewport(width, 800))
		equal(in.t, "whether "+address+" scrolls sideways", in.eval("document.documentElement.scrollWidth > innerWidth"), "false")
		if *screenshots != "" {
			in.prefer(map[int64]string{390: "dark", 1280: "light"}[width])
			picture, err := chromedp.Run(in.ctx, chromedp.CaptureScreenshot())
			testkit.Check(in.t, err)
			file := fmt.Sprintf("%s%s-%d.png", name, strings.NewReplacer("/", "_", "?", "_").Replace(address[:min(len(address), 30)]), width)
			testkit.Check(in.t, os.WriteFile(filepath.Join(*screenshots, file), picture, 0o600))
		}
	}
}

func TestEveryPageIsAccessibleInBothThemesAndFitsAPhone(t *testing.T) {
	t.Parallel()
	axe, err := os.ReadFile("../../node_modules/axe-core/axe.min.js")
	if err != nil {
		t.Skip(`axe-core is not installed: run "make test" once`)
	}
	site, browser, seen := testkit.Start(t, testkit.Options{NoAdmin: true}), chromium.Start(t), map[string]bool{}
	guest := inspector{newTab(t, browser, site, nil), string(axe), seen}
	guest.expect("status of 404")
	guest.visit(strings.TrimPrefix(site.SetupLink, site.URL), "/signin", "/signup", "/", "/nowhere")
	site.NoAdmin = false
	site.Restart()
	guest.expect("ERR_CONNECTION_REFUSED", "WebSocket connection to")

	admin, ann := site.Admin(), site.User("ann")
	in := inspector{newTab(t, browser, site, admin), string(axe), seen}
	if *screenshots != "" {
		in.visit(importBeer(t, site)...)
	}
	const rich = "A [link](/), `code` and @ann.\n\n> A quote\n\n```go\nfunc main() { println(\"a string\", 1) } // and a comment that is too long for the screen of a phone\n```\n\n| a | b |\n|-|-|\n| 1 | 2 |"
	first := admin.Post(testkit.General, rich, "title", "A thread", "priority", 1)
	thread := first.ID
	reply := ann.Post(thread, "مرحبا بالعالم!").ID
	admin.Post(reply, "A private word", "permissions", private)
	edit := rewrite(admin, thread, rich+"\n\nMore.")
	ann.Post(admin.Inbox, "Hello")
	admin.On(reply, "POST /report", testkit.JSON{"reason": "Off topic"}).Want(http.StatusNoContent)
	in.visit("/", at(testkit.General, ""), "/notifications", "/inbox", fmt.Sprint("/messages/", ann.ID), "/u/ann", "/search?q=link",
		"/account", "/groups", "/groups/2", "/admin", "/admin/status", "/reports", "/suspended", "/u/ann/suspend", "/u/ann/anonymise", "/erase",
		"/audit", event(edit), fmt.Sprint("/audit/entries/", thread), at(thread, "?step=2"), at(thread, "/history"), at(thread, "/properties"),
		at(thread, "/moderate"), at(thread, "/erase"), at(thread, fmt.Sprint("/revert?version=", first.Version)), at(reply, "/report"), at(reply, "/reply"))

	in.eval(`Object.assign(document.querySelector(".composer"), { action: "/preview" }).submit()`)
	in.inspect("preview")
	in.visit("/u/ann/reset")
	in.write("[name=reason]", "She asked"+kb.Enter)
	in.inspect("secret")
	guest.visit(strings.TrimPrefix(in.eval("document.querySelector('#secret').textContent"), site.URL))
	in.do(chromedp.Navigate(site.URL + at(reply, "/report")))
	in.write("[name=reason]", "Again"+kb.Enter)
	in.inspect("outcome")

	script := admin.Post(testkit.General, `<form><label>Name <input name="n"></label><button>Go</button></form>`, "executable", 2, "permissions", "cadre-----------a---").ID
	guest.visit(at(script, ""))
	in.visit(at(script, "/source"), at(script, "/edit-code"))
	in.eval(`Object.assign(document.querySelector(".composer"), { action: "/syntax" }).submit()`)
	in.inspect("syntax")

	// A thread, with a form and a menu open, both by keyboard.
	in.watch(at(thread, ""))
	in.write(item(reply)+" [data-action=reply]", kb.Enter)
	in.until("document.activeElement.matches('textarea')")
	in.write(item(reply)+" summary", kb.Enter)
	in.inspect("thread")
	in.write(item(reply)+" .menu[open] a", kb.Escape)
	in.until("!document.querySelector('.menu[open]') && document.activeElement.matches('summary')")
	equal(t, "the direction of Arabic", in.eval("getComputedStyle(document.querySelector(%q)).direction", item(reply)+" .prose p"), "rtl")
	const loaded = `performance.getEntriesByType("resource").filter(({ name }) => /\.(css|js)$/.test(name)).reduce((sum, file) => sum + file.encodedBodySize, 0)`
	equal(t, "whether "+in.eval(loaded)+" bytes of assets are within bounds", in.eval("%s > 10000 && %[1]s < %d", loaded, maxAssetBytes), "true")
	t.Logf("a thread's page loads %s bytes of CSS and JavaScript", in.eval(loaded))

	templates, err := filepath.Glob("templates/*.html")
	testkit.Check(t, err)
	for _, file := range templates {
		equal(t, "whether a page was inspected for "+file, seen[strings.TrimSuffix(filepath.Base(file), ".html")], true)
	}
}

// importBeer gives the addresses of some pages of a real site.
func importBeer(t *testing.T, site *testkit.Site) []string {
	dump, err := stackexchange.Open(testkit.SharedData(t, "stackexchange-beer"))
	testkit.Check(t, err)
	report, err := dump.Import(t.Context(), site.Committer, nil)
	testkit.Check(t, err)
	testkit.Check(t, site.Publish(t.Context()))
	question := site.Anonymous().List(report.Board, "children").Items[1]
	return []string{at(report.Board, ""), at(question.ID, ""), at(question.ID, "/history"), "/u/" + question.AuthorHandle, "/search?q=stout"}
}
