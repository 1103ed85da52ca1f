package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/internal/testkit"
	"cadre/internal/throttle"
)

func TestTheStatusPageAndTheMetricsShowTheSame(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{ClickHouse: "clickhouse://" + testkit.DeadService(t)})
	admin, ann := site.Admin(), site.User("ann")
	ann.Post(testkit.General, "text")
	ann.On(testkit.Home, "DELETE", nil).Want(http.StatusForbidden)
	ann.Watch(testkit.General)
	site.AwaitMetric("cadre_commit_seconds_count 3", `cadre_commit_seconds_bucket{le="120"} 3`, "cadre_sockets 1", "cadre_watches 1", "cadre_ready 1",
		fmt.Sprint("cadre_log_position ", site.Last()), `cadre_projection_lag_events{projection="search"} 0`,
		fmt.Sprint(`cadre_projection_lag_events{projection="audit"} `, site.Last()), `cadre_projection_up{projection="audit"} 0`)

	visit(t, site, admin).get("/admin/status").want(http.StatusOK,
		"Committed3", "Open1 of 50000", "Watches1", "searchup to date", fmt.Sprintf("auditDoes not answer; %d events behind", site.Last()), "Rate limits are off")
	visit(t, site, ann).get("/admin/status").want(http.StatusForbidden).lacks("Committed")
	visit(t, site, nil).get("/admin/status").lacks("Committed")
	visit(t, site, nil).request(http.MethodGet, "/metrics", "", "X-Forwarded-For", "192.0.2.1").want(http.StatusForbidden).lacks("cadre_")
}

func TestAFormThatMeetsARateLimitKeepsItsText(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{RateLimit: true})
	admin := site.Admin()
	thread, v := admin.Post(testkit.General, "text", "title", "A thread").ID, visit(t, site, admin)
	for _, kind := range []throttle.Kind{throttle.Write, throttle.Preview, throttle.Search, throttle.Mark, throttle.Run} {
		site.UseUp(kind, admin.ID)
	}
	for _, p := range []page{
		v.request(http.MethodPost, at(thread, "/reply"), "body=precious&key=k"),
		v.request(http.MethodPost, fmt.Sprint("/preview?form=reply&entry=", thread), "body=precious"),
		v.request(http.MethodPost, "/preview", "body=precious"),
		v.request(http.MethodPost, "/syntax", "body=precious"),
		v.request(http.MethodPost, at(thread, "/activate"), "message=precious"),
		v.get("/search?q=precious"),
	} {
		if p.want(http.StatusTooManyRequests, "Too many", "try again in 1s"); p.header.Get("Retry-After") != "1" || !strings.Contains(p.source, "precious") {
			t.Errorf("%s: the headers are %v, and the page %s", p.url, p.header, p.source)
		}
	}
	// Reading marks things read, and must work when it cannot.
	site.User("ann").Post(thread, "A reply")
	v.get(at(thread, "")).want(http.StatusOK, "A reply")
	v.get("/notifications").want(http.StatusOK, "A reply")
}
