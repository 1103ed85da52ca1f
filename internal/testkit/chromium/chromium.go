// Package chromium gives a test a real headless browser of its own.
package chromium

import (
	"context"
	"os"
	"os/exec"
	"testing"

	"github.com/chromedp/chromedp"
)

// variable is the environment variable that names the browser to use.
const variable = "CADRE_CHROMIUM"

// programs is where to look otherwise. scripts/ensure-chromium has the same list.
var programs = []string{
	"chromium", "chromium-browser", "google-chrome", "google-chrome-stable",
	"/Applications/Chromium.app/Contents/MacOS/Chromium",
	"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
}

// Start returns the chromedp context of a running browser with an empty
// profile, which ends with the test. It skips the test if there is no browser.
//
// A deadline on a derived context leaves the browser running. For a second
// visitor with cookies of their own, derive one with chromedp.NewContext and
// chromedp.WithNewBrowserContext.
func Start(t testing.TB) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(find(t)),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		// Chromium will not start as root with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	// Not t.Context, which ends before the test's own cleanups can use the browser.
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	browser, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(browser); err != nil {
		t.Fatalf("start Chromium: %v", err)
	}
	return browser
}

func find(t testing.TB) string {
	t.Helper()
	if named := os.Getenv(variable); named != "" {
		return named
	}
	for _, program := range programs {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	t.Skipf("Chromium is not installed: run \"make test\" once, or set %s to the path of a Chromium or Chrome", variable)
	return ""
}
