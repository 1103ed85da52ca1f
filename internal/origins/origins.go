// Package origins tells the operator of requests that were refused for their origin.
// Behind a proxy the usual cause is a wrong --url, which is hard to see from a browser.
package origins

import (
	"log/slog"
	"net/http"
	"time"

	"golang.org/x/time/rate"
)

// Anyone can send such a request, so after the first few only one in logEvery is logged, and cut short.
const (
	logFirst  = 20
	logEvery  = time.Minute
	maxLogged = 200 // bytes
)

// Reporter gives a function that logs the refusal of a request. what names the kind of request.
func Reporter(logger *slog.Logger, what, expected string) func(*http.Request) {
	sometimes := &rate.Sometimes{First: logFirst, Interval: logEvery}
	short := func(text string) string { return text[:min(len(text), maxLogged)] }
	return func(r *http.Request) {
		sometimes.Do(func() {
			logger.Warn("refused "+what+" from another origin; behind a proxy, set --url to the site's public address",
				"expected", expected, "received", short(r.Header.Get("Origin")), "host", short(r.Host))
		})
	}
}
