package pages_test

import (
	"context"
	"path/filepath"
	"testing"

	"cadre/internal/app"
	"cadre/internal/testkit"
)

func TestResumingInABrowser(t *testing.T) {
	inOneBrowser(t, map[string]func(*testing.T, context.Context){
		"a resume starts from the page that was fetched": aResumeStartsFromThePageThatWasFetched,
		"a page follows a restore to a lower position":   aPageFollowsARestoreToALowerPosition,
	})
}

func aResumeStartsFromThePageThatWasFetched(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "First").ID
	bob := newTab(t, browser, site, site.User("bob")).watch(at(thread, ""))

	// The socket closes, and each new one fails, while fetches go on working.
	bob.eval(`(() => {
		window.RealSocket = WebSocket;
		WebSocket.prototype.send = new Proxy(WebSocket.prototype.send, {
			apply: (send, socket, data) => window.WebSocket === RealSocket ? send.apply(socket, data) : socket.close(),
		});
		window.WebSocket = class {
			static OPEN = RealSocket.OPEN;
			constructor() { queueMicrotask(() => this.onclose({})); }
			close() {}
		};
		dispatchEvent(new Event("online"));
	})()`)
	bob.untilConnection("down")
	hasty := ann.Post(thread, "Said in haste").ID
	bob.write(".closing textarea", "A reply, which fetches the page")
	bob.click(".closing button")
	bob.untilShown("#list", "Said in haste")
	ann.Direct(hasty, testkit.JSON{"permissions": private})

	bob.eval(`(window.WebSocket = RealSocket, dispatchEvent(new Event("online")))`)
	bob.untilConnection("up")
	bob.untilAbsent("Said in haste")
	bob.untilFresh("")
}

func aPageFollowsARestoreToALowerPosition(t *testing.T, browser context.Context) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "First").ID
	file, quiet := filepath.Join(t.TempDir(), "backup"), func(string, int64, int64) {}
	_, err := site.Backup(t.Context(), file, quiet)
	testkit.Check(t, err)
	grow(t, site, ann, thread, 20, false)
	// The restored site sends one a reset, and refuses the other's socket, since it has no such user.
	tabs := []*tab{newTab(t, browser, site, nil), newTab(t, browser, site, site.User("latecomer"))}
	for _, b := range tabs {
		b.expect("ERR_CONNECTION_REFUSED", "WebSocket connection to")
		b.watch(at(thread, "")).untilShown("#list", "filler")
	}

	restored := t.TempDir()
	_, err = app.Restore(t.Context(), app.Options{Data: restored, Replicas: 1, Command: "restore", Logger: testkit.Logger(t)}, file, quiet)
	testkit.Check(t, err)
	site.Data = restored
	site.Restart()

	for _, b := range tabs {
		b.untilAbsent("filler")
		b.untilConnection("up")
	}
	site.Admin().Post(thread, "In the new history")
	for _, b := range tabs {
		b.untilShown("#list", "In the new history")
		b.untilFresh("")
	}
}
