package pages_test

import (
	"bytes"
	"image"
	"image/png"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"cadre/internal/testkit"
	"cadre/internal/testkit/chromium"
)

const closingText = ".closing textarea"

func (b *tab) untilValue(selector, want string) {
	b.t.Helper()
	b.until("document.querySelector(%q).value === %q", selector, want)
}

func (b *tab) keys(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// control presses a key with Ctrl held.
func (b *tab) control(key string, code int64) {
	b.t.Helper()
	b.keyDown(key, code, 2)
}

// keyDown types no character. keys would type one even after the page has taken the key for itself.
func (b *tab) keyDown(key string, code, modifiers int64) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "rawKeyDown", Key: key, WindowsVirtualKeyCode: code, Modifiers: modifiers})
	testkit.Check(b.t, err)
}

func (b *tab) become(user *testkit.Client) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, network.SetCookie, network.SetCookieParams{Name: "cadre_session", Value: user.Token, URL: b.site.URL})
	testkit.Check(b.t, err)
}

func TestWritingInABrowser(t *testing.T) {
	t.Parallel()
	site, browser := testkit.Start(t, testkit.Options{}), chromium.Start(t)
	admin, ann := site.Admin(), site.User("Ann Lee")

	t.Run("formatting, mentions, preview and sending by keyboard", func(t *testing.T) {
		thread := admin.Post(testkit.General, "First").ID
		b := newTab(t, browser, site, ann).watch(at(thread, ""))
		b.write(closingText, "word")
		for format, want := range map[string]string{
			"bold": "**word**", "italic": "*word*", "link": "[word](https://)", "quote": "> word", "code": "`word`", "list": "- word",
		} {
			b.eval("document.activeElement.select()")
			b.click(".closing [data-format=" + format + "]")
			b.untilValue(closingText, want)
			b.control("z", 'Z')
			b.untilValue(closingText, "word")
		}
		b.eval("document.activeElement.select()")
		b.control("b", 'B')
		b.eval("document.querySelector('.closing [role=toolbar] [tabindex=\"0\"]').focus()")
		b.keys(kb.Home + kb.ArrowRight + kb.Enter)
		b.untilValue(closingText, "***word***")

		b.keys(kb.End + " @a")
		b.untilShown(".closing [role=listbox]", "admin\nAnn Lee")
		b.keys(kb.ArrowDown)
		equal(t, "the active name", b.eval("document.getElementById(document.activeElement.getAttribute('aria-activedescendant')).innerText"), "Ann Lee")
		b.keyDown("Enter", '\r', 0)
		b.keys("@ad")
		b.untilShown(".closing [role=listbox]", "admin")
		b.keys(kb.Escape + kb.Enter)
		b.untilValue(closingText, "***word*** @{Ann Lee} @ad\n")

		b.click(".closing [data-preview]")
		b.untilShown(".closing .rendering .mention", "@Ann Lee")
		b.write(closingText, "`more`")
		b.untilShown(".closing .rendering code", "more")
		b.control("Enter", '\r')
		b.untilShown("#list", "more")
		b.untilValue(closingText, "")
		equal(t, "the previews and drafts left", b.eval("document.querySelectorAll('.rendering').length + Object.keys(localStorage).filter((key) => key.includes('draft')).length"), "0")
	})

	t.Run("quoting adds to the draft", func(t *testing.T) {
		thread := admin.Post(testkit.General, "First").ID
		reply := admin.Post(thread, "Rye is *dark*\n\nand sour").ID
		b, text := newTab(t, browser, site, ann).watch(at(thread, "")), item(reply)+" textarea"
		b.eval("getSelection().selectAllChildren(document.querySelector(%q))", item(reply)+" em")
		b.quote(item(reply))
		b.untilValue(text, "> dark\n\n")
		b.keys("How dark?")
		b.quote(item(reply))
		b.untilValue(text, "> dark\n\nHow dark?\n\n> Rye is *dark*\n>\n> and sour\n\n")

		b.do(chromedp.Navigate(site.URL + at(thread, "/reply?quote=1")))
		b.until("!location.search")
		b.keys("Indeed")
		b.do(chromedp.Reload())
		b.untilValue("textarea", "> First\n\nIndeed")
	})

	t.Run("drafts come back to their writer alone", func(t *testing.T) {
		thread := admin.Post(testkit.General, "First").ID
		other, own := admin.Post(thread, "Second").ID, ann.Post(thread, "one\n\ntwo\n\nthree").ID
		session := ann.SignIn("Ann Lee")
		b := newTab(t, browser, site, session).watch(at(thread, ""))
		b.expect("status of 401", "HTTP Authentication failed")
		b.write(closingText, "At the foot")
		reply := b.begin(other, "reply")
		b.keys("In private")
		b.click(reply + " [name=private]")
		edit := b.begin(own, "edit")
		b.control("End", '#')
		b.keys("!")
		ann.On(own, "PUT /body", testkit.JSON{"body": "ONE\n\ntwo\n\nthree"}).Want(http.StatusOK)

		session.Do("DELETE /sessions/current", nil).Want(http.StatusNoContent)
		b.untilShown("#connection", "signed out")
		b.keys("?")
		b.become(admin)
		b.watch(at(thread, "")).begin(other, "reply")
		equal(t, "what another user is shown", b.eval("[...document.querySelectorAll('textarea')].map((area) => area.value).join('')"), "")

		b.become(ann.SignIn("Ann Lee"))
		b.watch(at(thread, ""))
		b.untilValue(closingText, "At the foot")
		b.untilValue(reply+" textarea", "In private")
		b.untilValue(edit+" textarea", "one\n\ntwo\n\nthree!?")
		b.submit(reply)
		equal(t, "the reply's string", ann.Get(lastChild(ann, other)).Permissions, private)
		b.submit(edit)
		equal(t, "the edit, merged from its base", ann.Get(own).Body, "ONE\n\ntwo\n\nthree!?")

		const drafts = "Object.keys(localStorage).filter((key) => key.includes('draft')).length"
		b.eval("window.confirm = () => true")
		reply = b.begin(other, "reply")
		b.keys("Never mind")
		equal(t, "the drafts", b.eval(drafts), "2")
		b.click(reply + " .cancel")
		equal(t, "the drafts after cancelling", b.eval(drafts), "1")
		b.click("#account summary")
		b.click("[action='/signout'] button")
		b.untilShown("#account", "Sign in")
		equal(t, "the drafts after signing out", b.eval(drafts), "0")
	})

	t.Run("drafts are bounded, and leave the screen when someone else signs in", func(t *testing.T) {
		b := newTab(t, browser, site, ann).watch(at(admin.Post(testkit.General, "First").ID, ""))
		b.eval(`Array.from({length: 40}, (_, i) => localStorage["cadre-draft 99 /" + i] = JSON.stringify({values: {}, saved: Date.now() - 1000 * (i + 1)}))`)
		b.write(closingText, "Mine")
		equal(t, "the newest and the oldest", b.eval(`[28, 29].map((i) => "cadre-draft 99 /" + i in localStorage)`), "true,false")
		b.eval(`localStorage["cadre-draft 99 /28"] = localStorage["cadre-draft 99 /1"] = JSON.stringify({values: {}, saved: Date.now() - 31 * 864e5})`)
		b.become(admin)
		b.eval("void open('/e/2', '', 'noopener')")
		b.untilValue(closingText, "")
		b.until(`Object.keys(localStorage).filter((key) => key.includes("draft")).length === 28`)
	})

	t.Run("files by picker, paste and drop", func(t *testing.T) {
		thread := admin.Post(testkit.General, "First").ID
		b := newTab(t, browser, site, ann).watch(at(thread, ""))
		b.expect("status of 422")
		var picture bytes.Buffer
		testkit.Check(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 7, 5))))
		path := filepath.Join(t.TempDir(), "a [b] (c.png")
		testkit.Check(t, os.WriteFile(path, picture.Bytes(), 0o600))
		b.do(chromedp.SetUploadFiles(chromedp.CSS(".closing [type=file]"), []string{path}))
		b.until("document.querySelector(%q).value.startsWith('![a')", closingText)

		// then runs before any upload can have ended.
		give := func(event, name, size, then string) string {
			return b.eval(`(() => {
				const data = new DataTransfer(), area = document.querySelector(%q), kind = %q;
				data.items.add(new File([new Uint8Array(%s)], %s));
				const init = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data };
				area.dispatchEvent(kind === "paste" ? new ClipboardEvent(kind, init) : new DragEvent(kind, init));
				%s;
				return area.form.querySelector(".uploads").innerText;
			})()`, closingText, event, size, name, then)
		}
		equal(t, "the refusal", give("drop", "'big.zip'", "(25 << 20) + 1", ""), "big.zip was not added: a file may be at most 25 MiB.")
		give("drop", "'n'.repeat(201)", "1", "")
		b.untilShown(".closing .uploads", "at most 200 characters")
		equal(t, "what is left of a stopped upload", give("drop", "'no.txt'", "1", "area.form.querySelector('.uploads button').click()"), "")
		waiting := give("paste", "'notes.txt'", "3", "area.form.requestSubmit()")
		equal(t, "whether sending waits", strings.Contains(waiting, "wait for the upload"), true)
		b.until("!document.querySelector('.uploads > *')")
		b.click(".closing button")
		b.until("document.querySelector('#list .prose img').naturalWidth === 7")
		equal(t, "the post", b.eval("document.querySelector('#list .prose img').alt + '|' + document.querySelector('#list .prose').innerText.trim()"), "a [b] (c.png|notes.txt")
		equal(t, "the replies", len(ann.List(thread, "children").Items), 1)
	})
}

// quote follows a post's link for quoting, and first adds one if the post has none.
func (b *tab) quote(post string) {
	b.t.Helper()
	b.click(post + " [data-quote]")
}
