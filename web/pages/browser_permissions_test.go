package pages_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"

	"cadre/internal/testkit"
	"cadre/internal/testkit/chromium"
)

func TestChoosingWhoMayDoWhatInABrowser(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	club := ann.Group("club")
	b := newTab(t, chromium.Start(t), site, ann).watch(at(testkit.General, ""))
	const raw = "[name=permissions]"

	b.click(".starter > summary")
	b.write(".starter [name=title]", "Recipes")
	b.click(".audience summary")
	b.click("[value=wiki]")
	b.watch(at(testkit.General, ""))
	b.untilShown(".audience summary", "Wiki page")
	b.click(".starter .buttons button")
	b.untilShown("h1", "Recipes")
	thread := lastChild(ann, testkit.General)
	equal(t, "the new thread's string", ann.Get(thread).Permissions, "cadreca-reca-re---r-")
	reply := ann.Post(thread, "Rye").ID

	b.do(chromedp.Navigate(site.URL + at(thread, "/properties")))
	b.untilShown("main", "You are its author")
	b.until("document.querySelector('[name=review]').hidden")
	b.click(".detail summary")
	b.click("[value=members]")
	b.untilValue(raw, membersOnly)
	b.untilShown("#forecast", "leaves 1 post under it more public")
	equal(t, "the box for others to read", b.eval("document.querySelector('[value=\"4r\"]').checked"), "false")

	b.eval("document.querySelector('[value=\"1d\"]').focus()")
	b.keys(" ")
	b.untilValue(raw, "ca-rec--r-c--r------")
	b.untilShown("#forecast", "locking yourself out")
	equal(t, "the ticked presets", b.eval("document.querySelectorAll('.preset :checked').length"), "0")

	b.eval("document.querySelector(%q).select()", raw)
	b.write(raw, "cadre ")
	b.untilShown("#forecast", "20 characters")
	b.keys("----- c--r- -----")
	b.until("document.querySelector('[value=group]').checked")
	b.untilValue(raw, "cadre ----- c--r- -----")
	b.write("select[name=group]", "club")
	b.untilShown("#forecast", "the group club will be able to read and reply")

	b.click("[name=recursive]")
	b.click("#review button")
	b.untilShown("main", "No reply that you can read was left alone")
	equal(t, "the reply's group", fmt.Sprint(ann.Get(reply).Group), fmt.Sprint(club))
	site.Anonymous().On(reply, "GET", nil).Want(http.StatusNotFound)
}
