package pages_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/internal/testkit/chromium"
)

// tabLifetime ends a test whose browser is stuck.
const tabLifetime = 3 * time.Minute

// tab is a person at a browser, with cookies of their own. Any complaint on its console fails the test.
type tab struct {
	t    *testing.T
	ctx  context.Context
	site *testkit.Site

	mu                   sync.Mutex
	frames               strings.Builder
	complaints, expected []string
}

// inOneBrowser runs scenarios side by side. Starting a browser costs more than most of them do.
func inOneBrowser(t *testing.T, scenarios map[string]func(*testing.T, context.Context)) {
	t.Parallel()
	browser := chromium.Start(t)
	for name, scenario := range scenarios {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			scenario(t, browser)
		})
	}
}

// newTab starts as the user, or with nil as the anonymous visitor.
func newTab(t *testing.T, browser context.Context, site *testkit.Site, user *testkit.Client) *tab {
	t.Helper()
	b := &tab{t: t, site: site}
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext(), chromedp.WithListener(b.hear))
	t.Cleanup(closeTab)
	testkit.Check(t, chromedp.Do(ctx, chromedp.EmulateViewport(1280, 800)))
	ctx, cancel := context.WithTimeout(ctx, tabLifetime)
	b.ctx = ctx
	t.Cleanup(func() {
		cancel()
		b.mu.Lock()
		defer b.mu.Unlock()
		for _, complaint := range b.complaints {
			if !slices.ContainsFunc(b.expected, func(text string) bool { return strings.Contains(complaint, text) }) {
				t.Errorf("the console says: %s", complaint)
			}
		}
	})
	if user != nil {
		_, err := chromedp.Call(ctx, network.SetCookie, network.SetCookieParams{Name: "cadre_session", Value: user.Token, URL: site.URL})
		testkit.Check(t, err)
	}
	return b
}

// hear notes socket frames, and what the console shows, which includes breaches of the content security policy.
func (b *tab) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventWebSocketFrameReceived:
		b.frames.Write(e.Response.PayloadData)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprint("a call of console.", e.Type))
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" || e.Entry.Level == "warning" {
			b.complaints = append(b.complaints, e.Entry.Text+" "+e.Entry.URL)
		}
	}
}

// expect allows the browser's own reports of requests that the test makes fail.
func (b *tab) expect(texts ...string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.expected = append(b.expected, texts...)
}

func (b *tab) received(text string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Contains(b.frames.String(), text)
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	testkit.Check(b.t, chromedp.Do(b.ctx, steps...))
}

// eval gives the value of an expression, as text.
func (b *tab) eval(format string, args ...any) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+fmt.Sprintf(format, args...)+")"))
	testkit.Check(b.t, err)
	return value
}

// until waits for an expression to hold, across navigations too.
func (b *tab) until(format string, args ...any) {
	b.t.Helper()
	condition := fmt.Sprintf(format, args...)
	testkit.Eventually(b.t, condition, func() bool {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		return err == nil && holds
	})
}

func (b *tab) untilShown(selector, text string) {
	b.t.Helper()
	b.until("document.querySelector(%q).innerText.includes(%q)", selector, text)
}

func (b *tab) untilAbsent(text string) {
	b.t.Helper()
	b.until("!document.documentElement.outerHTML.includes(%q)", text)
}

func (b *tab) untilConnection(state string) {
	b.t.Helper()
	b.until("document.querySelector('#connection').dataset.state === %q", state)
}

// watch opens a live page, and marks it so that a reload would show.
func (b *tab) watch(path string) *tab {
	b.t.Helper()
	b.do(chromedp.Navigate(b.site.URL + path))
	b.untilConnection("up")
	b.eval("window.neverReloaded = true")
	return b
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b *tab) write(selector, text string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

func item(id events.EntryID) string { return fmt.Sprint("#e", id) }

// act takes one of a post's links, through its menu if need be.
func (b *tab) act(id events.EntryID, link string) {
	b.t.Helper()
	b.until("!!document.querySelector(%q)", item(id)+" "+link) // the post may be on its way
	if b.eval("!!document.querySelector(%q)", item(id)+" .menu:not([open]) "+link) == "true" {
		b.click(item(id) + " .menu summary")
	}
	b.click(item(id) + " " + link)
}

// begin opens an action's form under a post, and gives its selector.
func (b *tab) begin(id events.EntryID, action string) string {
	b.t.Helper()
	form := fmt.Sprintf("%s [data-form=%s]", item(id), action)
	b.act(id, "[data-action="+action+"]")
	b.until("document.querySelector(%q).contains(document.activeElement)", form)
	return form
}

// submit sends a form that is open under a post, and waits until the page has settled on the outcome.
func (b *tab) submit(form string) {
	b.t.Helper()
	b.click(form + " button")
	b.until("!document.querySelector(%q) && document.activeElement.matches('article')", form)
}

// untilFresh waits until the page, never reloaded, lists what the server would now render: the same text, places and links.
func (b *tab) untilFresh(query string) {
	b.t.Helper()
	const compare = `(async () => {
		const outline = (page) => JSON.stringify([...page.querySelectorAll(".item > article")].map((article) => {
			const copy = article.cloneNode(true);
			for (const time of copy.querySelectorAll("time")) time.textContent = time.dateTime;
			const { id, depth = "0", version, rights } = article.parentElement.dataset;
			const marks = [...copy.querySelectorAll("a, .avatar")].map((part) => part.getAttribute("href") ?? part.dataset.hue);
			return [id, depth, version, rights, marks, copy.textContent.replace(/\s/g, "")];
		}));
		const source = await (await fetch(location.pathname + %q)).text();
		return window.neverReloaded === true && outline(document) === outline(new DOMParser().parseFromString(source, "text/html"));
	})()`
	testkit.Eventually(b.t, "the page equals a fresh one, without a reload", func() bool {
		same, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(compare, query), chromedp.EvalAwaitPromise))
		testkit.Check(b.t, err)
		return same
	})
}
