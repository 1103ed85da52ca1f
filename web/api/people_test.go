package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"cadre/internal/access"
	"cadre/internal/testkit"
)

func TestAccounts(t *testing.T) {
	f := start(t)
	register := func(name, password string) func() testkit.Response {
		return func() testkit.Response { return f.visitor.Do("POST /users", JSON{"name": name, "password": password}) }
	}
	for _, name := range []string{"ANN", "аnn", "Anonymous"} {
		f.refused(409, "name_taken", register(name, testkit.Password))
	}
	f.refused(422, "U+200B", register("an\u200bn", testkit.Password))
	f.refused(422, "at most 60", register(strings.Repeat("\ufdfa", 1e6), testkit.Password))
	f.refused(422, "at least 8", register("dee", "short"))

	yamada := f.User("山田 太郎")
	f.visitor.Do("GET /users/"+url.PathEscape("山田 太郎"), nil).Want(200, fmt.Sprintf(`"id":%d,`, yamada.ID), fmt.Sprintf(`"inbox":%d`, yamada.Inbox))
	f.refused(404, "not_found", func() testkit.Response { return f.visitor.Do("GET /users/nobody", nil) })
	for _, name := range []string{"ann", "nobody", ""} {
		f.refused(401, "name or the password", func() testkit.Response {
			return f.visitor.Do("POST /sessions", JSON{"name": name, "password": "not the password"})
		})
	}

	second := f.visitor.SignIn("ANN")
	f.ann.Do("DELETE /sessions/current", nil).Want(204)
	f.Restart()
	f.refuses(f.ann, 1, "GET", nil, 401, "unauthorized")
	equal(t, second.Post(0, "x").Author, f.ann.ID)

	f.Stop()
	disk := testkit.Contents(t, f.Data)
	_, secret, _ := strings.Cut(second.Token, "_")
	if strings.Contains(disk, testkit.Password) || strings.Contains(disk, secret) || !strings.Contains(disk, "$argon2id$") {
		t.Error("a password or a token is on disk unhashed")
	}
}

func TestGroups(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	member := func(c *testkit.Client, method string, group access.GroupID, user *testkit.Client) func() testkit.Response {
		return func() testkit.Response { return c.Member(method, group, user) }
	}
	club := f.ann.Group("Club", f.bob)
	f.visitor.Do("GET /groups", nil).Want(200, `{"id":1,"name":"members"}`, `{"id":5,"name":"scripters"},{"id":6,"name":"Club"}`)
	f.refused(409, "name_taken", func() testkit.Response { return f.bob.Do("POST /groups", JSON{"name": "ADMINS"}) })
	f.refused(403, "sign in", func() testkit.Response { return f.visitor.Do("POST /groups", JSON{"name": "x"}) })
	f.refused(403, "founder", member(f.bob, "PUT", club, f.cy))
	f.refused(403, "founder", member(f.ann, "PUT", access.Admins, f.ann))
	f.refused(403, "founder", member(f.visitor, "PUT", access.Admins, f.ann))
	f.refused(404, "group 99", member(admin, "PUT", 99, f.ann))
	f.refused(422, "built-in", member(admin, "PUT", access.Moderators, f.visitor))
	f.refused(422, "every signed-in user", member(admin, "DELETE", access.Members, f.ann))
	f.refused(409, "last admin", member(admin, "DELETE", access.Admins, admin))

	minutes := f.ann.Post(0, "x", "group", club, "permissions", "cadre-----c--r------").ID
	admin.Member("PUT", club, f.cy).Want(204)
	last := f.Last()
	admin.Member("PUT", club, f.cy).Want(204)
	equal(t, f.Last(), last)
	equal(t, f.cy.Get(minutes).Rights, "c--r-")
	f.cy.Member("DELETE", club, f.cy).Want(204)
	f.refuses(f.cy, minutes, "GET", nil, 404, "not_found")
}

func TestKeysHoldForRequestsAboutPeople(t *testing.T) {
	f := start(t)
	route := fmt.Sprintf("PUT /groups/%d/members/%d", f.ann.Group("club", f.bob), f.bob.ID)
	f.ann.Do(route, nil, "Idempotency-Key", "k").Want(204)
	f.ann.Do("DELETE"+route[len("PUT"):], nil).Want(204)
	last := f.Last()
	f.ann.Do(route, nil, "Idempotency-Key", "k").Want(204)
	equal(t, f.Last(), last)

	register := func(password string) testkit.Response {
		return f.visitor.Do("POST /users", JSON{"name": "dee", "password": password}, "Idempotency-Key", "k")
	}
	equal(t, register(testkit.Password).Want(201).Body, register(testkit.Password).Want(201).Body)
	f.refused(422, "idempotency_key_reused", func() testkit.Response { return register("another password") })
}

func TestPasswordGuessingIsSlowed(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{RateLimit: true})
	s.User("ann")
	status := 401
	for tries := 0; status == 401 && tries < 20; tries++ {
		status = s.Anonymous().Do("POST /sessions", JSON{"name": "ann", "password": "a guess"}).Status
	}
	equal(t, status, 429)
	s.Admin()
}
