package api_test

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"

	"cadre/commands"
	"cadre/internal/testkit"
	"cadre/internal/throttle"
)

func TestEachLimitedRouteSaysWhenToReturnAndWritesNothing(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{RateLimit: true})
	admin, account := s.Admin(), JSON{"name": "ann", "password": testkit.Password}
	before := s.Last()
	for _, c := range []struct {
		kind  throttle.Kind
		route string
		body  any
	}{
		{throttle.Registration, "POST /users", account},
		{throttle.Password, "POST /sessions", account},
		{throttle.Password, "PUT /account/password", JSON{"old": testkit.Password, "password": "another password"}},
		{throttle.Search, "GET /search?q=word", nil},
		{throttle.Upload, "POST /uploads", "a file"},
		{throttle.Mark, "POST /notifications/read", JSON{"seq": 1}},
		{throttle.Socket, "GET /live", nil},
		{throttle.Write, "POST /entries", JSON{"body": "text"}},
		{throttle.Write, "POST /tokens", JSON{"name": "a token"}},
		{throttle.Write, "POST /entries/2/activate", JSON{}},
		{throttle.Run, "POST /entries/2/activate", JSON{}},
		{throttle.Run, "GET /entries/2/render", nil},
	} {
		s.UseUp(c.kind, admin.ID)
		counted := s.Limits.Refused()[c.kind]
		refusal := admin.Do(c.route, c.body).Want(http.StatusTooManyRequests, `"rate_limited"`, "the limit is")
		if wait, _ := strconv.Atoi(refusal.Header.Get("Retry-After")); wait < 1 || s.Limits.Refused()[c.kind] != counted+1 {
			t.Errorf("%s: the headers are %v, and the refusals %v", c.route, refusal.Header, s.Limits.Refused())
		}
	}
	equal(t, s.Last(), before)
	admin.Get(testkit.General)
	s.Anonymous().Do("GET /search?q=word", nil).Want(http.StatusOK)
}

func TestAMemberFoundsOnlySoManyGroups(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	admin, ann := s.Admin(), s.User("ann")
	var requests []commands.Request
	for i := range 50 {
		for _, founder := range []*testkit.Client{admin, ann} {
			requests = append(requests, commands.Request{Actor: founder.ID, Command: commands.FoundGroup{Name: fmt.Sprint(founder.Name, i)}})
		}
	}
	for _, outcome := range s.Committer.DoAll(t.Context(), requests) {
		testkit.Check(t, outcome.Err)
	}
	ann.Do("POST /groups", JSON{"name": "more"}).Want(http.StatusConflict, "at most 50 groups")
	admin.Group("more")
}
