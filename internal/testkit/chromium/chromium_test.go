package chromium

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestAClickRunsThePagesScript(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<!DOCTYPE html><button onclick="this.textContent = 'clicked'">waiting</button>`)
	}))
	t.Cleanup(site.Close)
	browser, button := Start(t), chromedp.CSS("button")

	if err := chromedp.Do(browser, chromedp.Navigate(site.URL), chromedp.Click(button)); err != nil {
		t.Fatal(err)
	}
	if got, err := chromedp.Run(browser, chromedp.Text(button)); got != "clicked" {
		t.Errorf("the button says %q, %v", got, err)
	}
}
