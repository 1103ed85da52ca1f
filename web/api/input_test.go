package api_test

import (
	"strings"
	"testing"

	"cadre/internal/testkit"
)

const maxBody = 512 << 10

func TestBadInputIsRefusedByNameAndChangesNothing(t *testing.T) {
	f := start(t)
	for _, c := range []struct {
		body   any
		status int
		cause  string
	}{
		{``, 400, "body is required"},
		{`{"body":`, 400, "not the JSON expected"},
		{`{"body":"x"} trailing`, 400, "not the JSON expected"},
		{`[]`, 422, "expected object"},
		{`{"body":7}`, 422, "body.body"},
		{`{"body":"x","parent":1.5}`, 422, "parent"},
		{`{"body":"x","parent":1e30}`, 422, "parent"},
		{`{"body":"x","permisions":"cadre---------------"}`, 422, "permisions"},
		{"{\"body\":\"\xff\"}", 400, "UTF-8"},
		{`{"body":"\ud83d alone"}`, 400, "surrogate"},
		{`{"body":"\udc00"}`, 400, "surrogate"},
		{JSON{"body": "x", "permissions": ""}, 422, "20 characters"},
		{JSON{"body": "x", "permissions": "cadre"}, 422, "20 characters"},
		{JSON{"body": "x", "permissions": "cadrecadrecadrecadrx"}, 422, "character 20"},
		{JSON{"body": "x", "priority": 1 << 40}, 422, "priority"},
		{JSON{"body": "x", "parent": -1}, 404, "not found"},
		{JSON{"title": strings.Repeat("é", 301)}, 413, "300 characters"},
		{JSON{"body": "x", "subtitle": strings.Repeat("x", 301)}, 413, "subtitle"},
		{JSON{"body": strings.Repeat("x", maxBody+1)}, 413, "512 KiB"},
		{JSON{"body": strings.Repeat("x", 4<<20)}, 413, "512 KiB"},
	} {
		f.refusesPost(f.ann, c.body, c.status, c.cause)
	}
	for route, status := range map[string]int{
		"GET /entries/x": 422, "GET /entries/1/thread?limit=201": 422, "GET /entries/1/thread?limit=-1": 422,
		"GET /entries/1/thread?cursor=x": 422, "GET /entries/1?at=9999": 422, "GET /nowhere": 404, "PUT /entries/1": 405, "GET /live": 400,
	} {
		f.refused(status, "", func() testkit.Response { return f.ann.Do(route, nil) })
	}
	for header, status := range map[string]int{"Authorization": 401, "Cadre-After": 400, "Idempotency-Key": 422} {
		f.refused(status, "", func() testkit.Response {
			return f.ann.Do("POST /entries", JSON{"body": "x"}, header, strings.Repeat("x", 300))
		})
	}
}

func TestTextAtTheLimitsIsStoredWhole(t *testing.T) {
	f := start(t)
	body, title := strings.Repeat("\x01", maxBody-1), strings.Repeat("😀", 300)
	id := f.ann.Post(0, body, "title", title).ID
	f.refuses(f.ann, id, "POST /append", JSON{"text": "xy"}, 413, "512 KiB")
	f.ann.On(id, "POST /append", JSON{"text": "x"}).Want(200)
	if got := f.ann.Get(id); got.Body != body+"x" || got.Title != title {
		t.Error("the text changed")
	}
	equal(t, f.ann.Do("POST /entries", `{"body":"\ud83d\ude00 \\ud800"}`).Entry().Body, `😀 \ud800`)
}
