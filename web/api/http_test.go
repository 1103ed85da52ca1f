package api_test

import (
	"fmt"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

func TestACookieWritesOnlyFromTheSitesOwnPages(t *testing.T) {
	f := start(t)
	post := func(headers ...string) func() testkit.Response {
		return func() testkit.Response {
			return f.visitor.Do("POST /entries", JSON{"body": "x"}, append(headers, "Cookie", "cadre_session="+f.ann.Token)...)
		}
	}
	f.refused(403, "another site", post("Sec-Fetch-Site", "cross-site"))
	f.refused(403, "another site", post("Sec-Fetch-Site", "same-site"))
	f.refused(403, "another site", post("Origin", "http://elsewhere.example"))
	equal(t, post("Origin", f.URL)().Entry().Author, f.ann.ID)
}

func TestAnswersAreNotForSharedCaches(t *testing.T) {
	f := start(t)
	for _, route := range []string{"GET /entries/1", "GET /entries/1/thread", "GET /entries/999"} {
		header := f.ann.Do(route, nil).Header
		if !strings.HasPrefix(header.Get("Cache-Control"), "private") || !strings.Contains(header.Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s has %v", route, header)
		}
	}
}

func TestPositionsInHeaders(t *testing.T) {
	f := start(t)
	next := fmt.Sprint(f.Last() + 1)
	waited := make(chan testkit.Response)
	go func() { waited <- f.bob.On(general, "GET /children", nil, "Cadre-After", next) }()
	equal(t, f.ann.Do("POST /entries", JSON{"parent": general, "body": "awaited"}).Header.Get("Cadre-Seq"), next)
	equal(t, (<-waited).Want(200, "awaited", `"seq":`+next).Header.Get("Cadre-Seq"), next)
}

func TestOpenAPIDescribesEveryRoute(t *testing.T) {
	f := start(t)
	var description struct{ Paths map[string]map[string]any }
	f.visitor.Do("GET /openapi.json", nil).Want(200, `"author_name"`, `"Idempotency-Key"`, "application/problem+json").Into(&description)
	for _, route := range []string{
		"post /users", "get /users/{name}", "post /sessions", "delete /sessions/current", "get /groups", "post /groups",
		"put /groups/{id}/members/{user}", "delete /groups/{id}/members/{user}", "post /entries", "get /entries/{id}",
		"put /entries/{id}/body", "post /entries/{id}/append", "patch /entries/{id}", "delete /entries/{id}", "post /entries/{id}/restore",
		"get /entries/{id}/children", "get /entries/{id}/index", "get /entries/{id}/thread", "get /entries/{id}/history",
	} {
		if method, path, _ := strings.Cut(route, " "); description.Paths["/api/v1"+path][method] == nil {
			t.Errorf("%s is not described", route)
		}
	}
}
