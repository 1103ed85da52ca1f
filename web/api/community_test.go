package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

// denies is refused for any route.
func (f *forum) denies(c *testkit.Client, route string, body any, status int, text string) {
	f.t.Helper()
	f.refused(status, text, func() testkit.Response { return c.Do(route, body) })
}

// closes checks that a socket ends as signed out, and gets no message first.
func closes(t *testing.T, what string, socket *testkit.Socket) {
	t.Helper()
	if m, err := socket.Receive(); !websocket.IsCloseError(err, websocket.ClosePolicyViolation) {
		t.Errorf("after %s, its socket gives %q, %v", what, m.Raw, err)
	}
}

func about(user *testkit.Client, action string) string {
	return fmt.Sprintf("POST /users/%d/%s", user.ID, action)
}

type issued struct {
	ID           events.Seq
	Ticket, Link string
}

func issue(c *testkit.Client, route string, body any, headers ...string) (link issued) {
	c.Do(route, body, headers...).Want(201).Into(&link)
	return link
}

func makeToken(t *testing.T, f *forum, owner *testkit.Client, name string) (program *testkit.Client, id string) {
	var made struct{ ID, Token string }
	owner.Do("POST /tokens", JSON{"name": name}).Want(201).Into(&made)
	program = owner.At(t, f.URL)
	program.Token = made.Token
	return program, made.ID
}

func TestSettingsDecideWhoGetsIn(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	f.visitor.Do("GET /site", nil).Want(200, `{"name":"Cadre","registration":"open","wall":false}`)
	f.denies(f.ann, "PATCH /site", JSON{"wall": true}, 403, "only an admin")
	f.denies(admin, "PATCH /site", JSON{"name": " \u200b"}, 422, "U+200B")
	f.denies(admin, "PATCH /site", JSON{"registration": "sometimes"}, 422, "registration")
	admin.Do("PATCH /site", JSON{"name": " C++  & beer ", "registration": "invite"}).Want(200, `"name":"C++ & beer"`)
	admin.Do("GET /audit?kind=site.configured", nil).Want(200, `"registration":"invite"`)

	join := func(name, invitation string) JSON {
		return JSON{"name": name, "password": testkit.Password, "invitation": invitation}
	}
	f.denies(f.visitor, "POST /users", join("ann", ""), 403, "by invitation only")
	f.denies(f.visitor, "POST /users", join("dee", "guess"), 403, "this invitation is wrong")
	f.denies(f.ann, "POST /invitations", nil, 403, "only an admin")
	f.denies(f.ann, "GET /invitations", nil, 403, "only an admin")
	f.denies(admin, "POST /invitations", JSON{"days": 91}, 422, "from 1 to 90 days")
	first, spare := issue(admin, "POST /invitations", nil, "Idempotency-Key", "k"), issue(admin, "POST /invitations", JSON{"days": 1})
	equal(t, issue(admin, "POST /invitations", nil, "Idempotency-Key", "k"), first)
	f.denies(f.visitor, "POST /users", join("\u0430nn", first.Ticket), 409, "looks too much like")
	f.visitor.Do("POST /users", join("dee", first.Ticket)).Want(201)
	f.denies(f.visitor, "POST /users", join("eve", first.Ticket), 403, "used")
	var open entries.Page[entries.Ticket]
	if admin.Do("GET /invitations", nil).Want(200).Into(&open); len(open.Items) != 1 || open.Items[0].ID != spare.ID {
		t.Errorf("the open invitations are %+v", open.Items)
	}
	admin.Do("PATCH /site", JSON{"registration": "closed"}).Want(200)
	f.denies(f.visitor, "POST /users", join("eve", spare.Ticket), 403, "not taking new accounts")
	f.denies(admin, "POST /invitations", nil, 409, "registration is closed")
	admin.Do("PATCH /site", JSON{"registration": "invite"}).Want(200)
	f.denies(f.ann, fmt.Sprint("DELETE /invitations/", spare.ID), nil, 403, "only an admin")
	admin.Do(fmt.Sprint("DELETE /invitations/", spare.ID), nil).Want(204)
	f.denies(f.visitor, "POST /users", join("eve", spare.Ticket), 403, "withdrawn")
	equal(t, strings.Contains(testkit.Contents(t, f.Data+"/nats"), first.Ticket), false)

	// The wall is tried on every route that the API describes, so a new one is covered too.
	var described struct{ Paths map[string]map[string]any }
	f.visitor.Do("GET /openapi.json", nil).Want(200).Into(&described)
	watching, idle, member := f.visitor.Watch(general), f.visitor.Dial(), f.ann.Watch(general)
	admin.Do("PATCH /site", JSON{"wall": true}).Want(200)
	post := f.ann.Post(general, "Behind the wall")
	closes(t, "the wall", watching)
	closes(t, "the wall", idle)
	equal(t, member.Next().Entry.ID, post.ID)
	stale := testkit.Visitor(t, f.URL)
	stale.Token = "1_stale"
	described.Paths["/api/v1/live"], described.Paths["/api/v1/openapi.json"] = JSON{"get": nil}, JSON{"get": nil}
	for path, methods := range described.Paths {
		for method := range methods {
			route := strings.ToUpper(method) + " " + strings.NewReplacer("/api/v1", "", "{id}", "2", "{name}", "ann", "{user}", "2", "{seq}", "2").Replace(path)
			if route != "POST /users" && route != "POST /sessions" && route != "POST /resets" {
				f.denies(f.visitor, route, nil, 401, "members only")
			}
		}
	}
	f.denies(stale, "GET /entries/2", nil, 401, "token")
	f.visitor.SignIn("ann").Get(post.ID)
	admin.Do("PATCH /site", JSON{"wall": false}).Want(200)
	f.visitor.Get(post.ID)
	f.visitor.Watch(general)
}

func TestEveryWayOfRevokingASignInClosesItsSocket(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	ends := func(what string, revoke func(), holders ...*testkit.Client) {
		t.Helper()
		var sockets []*testkit.Socket
		for _, c := range holders {
			sockets = append(sockets, c.Watch(general))
		}
		revoke()
		admin.Post(general, "After "+what)
		for i, c := range holders {
			closes(t, what, sockets[i])
			f.denies(c, "GET /sessions", nil, 401, "signed out")
		}
	}

	const firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	laptop := f.ann.At(t, f.URL)
	f.visitor.Do("POST /sessions", JSON{"name": "ann", "password": testkit.Password}, "User-Agent", firefox).Want(201).Into(laptop)
	var listed struct {
		Items []struct {
			ID, Browser string
			Current     bool
		}
	}
	f.ann.Do("GET /sessions", nil).Want(200).Into(&listed)
	if all := listed.Items; len(all) != 2 || all[0].Browser != "Firefox on Linux" || all[0].Current || !all[1].Current {
		t.Fatalf("the sign-ins are %+v", all)
	}
	f.denies(f.visitor, "GET /sessions", nil, 401, "not signed in")
	f.denies(f.bob, "DELETE /sessions/"+listed.Items[0].ID, nil, 404, "not yours")
	ends("revoking it", func() { f.ann.Do("DELETE /sessions/"+listed.Items[0].ID, nil).Want(204) }, laptop)

	program, id := makeToken(t, f, f.ann, "Nightly (v2)")
	equal(t, program.Post(general, "By token").Author, f.ann.ID)
	equal(t, strings.Contains(f.ann.Do("GET /tokens", nil).Want(200, "Nightly (v2)").Body, program.Token), false)
	f.denies(f.ann, "POST /tokens", JSON{"name": "nightly (V2)"}, 409, "you have a token named")
	f.denies(f.ann, "POST /tokens", JSON{"name": " "}, 422, "at least one letter")
	f.denies(program, "POST /tokens", JSON{"name": "Another"}, 403, "cannot make another")
	f.denies(f.bob, "DELETE /tokens/"+id, nil, 404, "not yours")
	ends("revoking a token", func() { f.ann.Do("DELETE /tokens/"+id, nil).Want(204) }, program)

	change := JSON{"old": testkit.Password, "password": "a newer password"}
	f.denies(f.visitor, "PUT /account/password", change, 401, "not signed in")
	f.denies(f.ann, "PUT /account/password", JSON{"old": "a guess", "password": "a newer password"}, 403, "present password")
	f.denies(f.ann, "PUT /account/password", JSON{"old": testkit.Password, "password": "short"}, 422, "at least 8")
	program, _ = makeToken(t, f, f.ann, "Nightly")
	own := f.ann.Watch(general)
	ends("a change of password", func() { f.ann.Do("PUT /account/password", change, "Idempotency-Key", "k").Want(204) }, program, f.visitor.SignIn("ann"))
	closes(t, "its own change of password", own)
	changed := f.Last()
	f.ann.Do("PUT /account/password", change, "Idempotency-Key", "k").Want(204)
	f.ann.Do("PUT /account/password", change, "Idempotency-Key", "another").Want(403)
	equal(t, f.Last(), changed)
	f.denies(f.visitor, "POST /sessions", JSON{"name": "ann", "password": testkit.Password}, 401, "wrong")

	f.denies(f.bob, about(f.ann, "reset"), JSON{"reason": "Mine now"}, 403, "only admins")
	admin.Member("PUT", access.Moderators, f.bob).Want(204)
	f.denies(f.bob, about(f.ann, "reset"), JSON{"reason": "Mine now"}, 403, "only an admin")
	f.denies(admin, about(f.ann, "reset"), JSON{"reason": " "}, 422, "needs a reason")
	link := issue(admin, about(f.ann, "reset"), JSON{"reason": "She rang"})
	if e := f.Events(link.ID - 1)[0]; e.Kind != events.UserResetIssued || e.User != f.ann.ID || !e.Via.Override || e.Text[events.Reason].Value != "She rang" {
		t.Errorf("a reset link is logged as %+v", e)
	}
	f.ann.Do("GET /account/resets", nil).Want(200, "She rang", `"status":"open"`)
	f.bob.Do("GET /account/resets", nil).Want(200, `"items":[]`)
	reset := JSON{"ticket": link.Ticket, "password": testkit.Password}
	f.denies(f.visitor, "POST /resets", JSON{"ticket": "guess", "password": testkit.Password}, 403, "this link is wrong")
	ends("a reset", func() { f.visitor.Do("POST /resets", reset, "Idempotency-Key", "r").Want(200, `"name":"ann"`) }, f.ann)
	f.visitor.Do("POST /resets", reset, "Idempotency-Key", "r").Want(200)
	f.denies(f.visitor, "POST /resets", reset, 403, "used")

	ann := f.visitor.SignIn("ann")
	ann.Do("GET /account/resets", nil).Want(200, `"status":"used"`)
	program, _ = makeToken(t, f, ann, "Nightly")
	ends("a suspension", func() { f.bob.Do(about(ann, "suspend"), JSON{"reason": "Rude"}).Want(200) }, ann, program)
	program, _ = makeToken(t, f, f.cy, "Nightly")
	ends("anonymising", func() { admin.Do(about(f.cy, "anonymise"), JSON{"reason": "Asked"}).Want(200) }, f.cy, program)
}

func TestSuspensionRemovesWhatTheActorMayOverride(t *testing.T) {
	f := start(t)
	admin, spammer, mo := f.Admin(), f.ann, f.bob
	admin.Member("PUT", access.Moderators, mo).Want(204)
	spam := spammer.Post(general, "Buy now", "permissions", "cadrec--r----r-c--r-")
	disowned := spammer.Post(general, "Buy more")
	spammer.Direct(disowned.ID, JSON{"author": 0})
	regretted := spammer.Post(general, "Deleted by its author")
	spammer.On(regretted.ID, "DELETE", nil).Want(200)
	message, answer := spammer.Post(f.cy.Inbox, "Buy in private"), f.cy.Post(spam.ID, "No thanks")

	why, sweep := JSON{"reason": "Spam"}, JSON{"reason": "Spam", "remove_posts": true}
	f.denies(f.cy, about(spammer, "suspend"), why, 403, "only moderators and admins")
	f.denies(mo, about(admin, "suspend"), why, 403, "only an admin")
	f.denies(mo, about(mo, "suspend"), why, 403, "only an admin")
	f.denies(admin, about(admin, "suspend"), why, 409, "the last admin")
	f.denies(mo, about(spammer, "suspend"), JSON{"reason": ""}, 422, "give a reason")
	f.denies(mo, about(f.visitor, "suspend"), why, 404, "not found")
	f.denies(mo, about(spammer, "reinstate"), why, 409, "not suspended")

	for range 2 {
		mo.Do(about(spammer, "suspend"), sweep, "Idempotency-Key", "k").Want(200, `{"posts":2}`)
	}
	sameIDs(t, f.visitor.List(general, "thread").Items, answer)
	f.cy.Get(message.ID)
	f.denies(mo, about(spammer, "suspend"), why, 409, "suspended already")
	f.denies(admin, about(spammer, "reset"), why, 409, "reinstate them first")
	f.denies(f.visitor, "POST /sessions", JSON{"name": "ann", "password": testkit.Password}, 403, "suspended")
	f.denies(f.visitor, "POST /sessions", JSON{"name": "ann", "password": "a guess"}, 401, "wrong")
	f.denies(f.cy, "GET /suspensions", nil, 403, "only moderators")
	mo.Do("GET /suspensions", nil).Want(200, `"name":"ann"`, `"suspended":true`)

	// An admin's override reaches the private message, and the answer does not count it.
	admin.Do(about(spammer, "suspend"), sweep).Want(200, `{"posts":0}`)
	f.cy.On(message.ID, "GET", nil).Want(404)
	mo.Do(about(spammer, "reinstate"), JSON{"reason": "Appeal", "restore_posts": true}).Want(200, `{"posts":2}`)
	f.denies(spammer, "GET /sessions", nil, 401, "signed out")
	spammer = f.visitor.SignIn("ann")
	sameIDs(t, f.visitor.List(general, "thread").Items, spam, answer, disowned)
	equal(t, spammer.Get(spam.ID).Held, false)
	equal(t, spammer.Get(spammer.Inbox).Deleted, false)
	f.refuses(spammer, message.ID, "POST /restore", nil, 403, "is held")

	admin.Member("PUT", access.Admins, f.cy).Want(204)
	f.denies(admin, about(admin, "suspend"), why, 422, "yourself")
	admin.Do(about(f.cy, "suspend"), why).Want(200)
	f.refused(409, "the last admin", func() testkit.Response { return admin.Member("DELETE", access.Admins, admin) })
}

func TestReinstatingLeavesAnEarlierHold(t *testing.T) {
	f := start(t)
	admin, locked := f.Admin(), f.ann.Post(general, "A quarrel").ID
	admin.On(locked, "PATCH", JSON{"permissions": "--dre---r---dre---r-"}, "Cadre-Override", "Locked").Want(200)
	admin.Do(about(f.ann, "suspend"), JSON{"reason": "Rude", "remove_posts": true}).Want(200, `{"posts":1}`)
	admin.Do(about(f.ann, "reinstate"), JSON{"reason": "Appeal", "restore_posts": true}).Want(200, `{"posts":1}`)
	f.refuses(f.visitor.SignIn("ann"), locked, "PATCH", JSON{"permissions": "cadrec--r-cadrec--r-"}, 403, "is held")
}

func TestReportsAndMembersAreSeenByThoseTheyAreFor(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	post, message := f.ann.Post(general, "Rude words"), f.ann.Post(f.bob.Inbox, "A threat\nin private", "title", "Read this")
	f.refuses(f.visitor, post.ID, "POST /report", JSON{"reason": "Rude"}, 403, "sign in")
	f.refuses(f.bob, post.ID, "POST /report", JSON{"reason": " "}, 422, "say what is wrong")
	f.refuses(f.bob, post.ID, "POST /report", JSON{"reason": strings.Repeat("x", 301)}, 413, "a reason may have at most")
	for _, withCopy := range []bool{false, true} {
		f.refuses(f.cy, message.ID, "POST /report", JSON{"reason": "Nosy", "copy": withCopy}, 404, "not found")
	}
	for range 2 {
		admin.On(post.ID, "POST /report", JSON{"reason": "Rude"}, "Idempotency-Key", "k").Want(204)
	}
	f.bob.On(message.ID, "POST /report", JSON{"reason": "Without a copy"}).Want(204)
	equal(t, strings.Contains(admin.Do("GET /reports", nil).Want(200, "Rude words").Body, "threat"), false)
	f.bob.On(message.ID, "POST /report", JSON{"reason": "With a copy", "copy": true}).Want(204)

	var open entries.Page[entries.Report]
	if admin.Do("GET /reports", nil).Want(200, `> Read this\n> \n> A threat\n> in private`).Into(&open); len(open.Items) != 3 {
		t.Fatalf("the reports are %+v", open.Items)
	}
	own, bare, copied := open.Items[0], open.Items[1], open.Items[2]
	if own.Post.ID != post.ID || bare.Post != nil || bare.Writer != nil || copied.Post != nil || copied.Writer.ID != f.ann.ID || copied.Entry.Creator != f.bob.ID {
		t.Errorf("the reports are %+v", open.Items)
	}
	box := own.Entry.Parent
	equal(t, copied.Entry.Parent, box)
	equal(t, admin.Get(box).Parent, 0)
	f.denies(f.bob, "GET /reports", nil, 403, "moderators")
	f.refuses(f.ann, copied.Entry.ID, "GET", nil, 404, "not found")
	f.refuses(f.bob, copied.Entry.ID, "PUT /body", JSON{"body": "Worse"}, 404, "not found")
	f.refusesPost(f.bob, JSON{"parent": box, "body": "A forged copy"}, 404, "not found")
	f.denies(f.bob, fmt.Sprint("DELETE /reports/", bare.Entry.ID), nil, 404, "not found")
	f.denies(admin, fmt.Sprint("DELETE /reports/", post.ID), nil, 404, "not found")
	admin.Do(fmt.Sprint("DELETE /reports/", own.Entry.ID), nil).Want(204)
	admin.Do("GET /reports?limit=1", nil).Want(200, "Without a copy").Into(&open)
	admin.Do("GET /reports?cursor="+open.Next, nil).Want(200, "With a copy", `"next":""`)
	admin.On(own.Entry.ID, "POST /restore", nil).Want(200)
	admin.Do("GET /reports?limit=1", nil).Want(200, "Rude words")

	club := f.ann.Group("Club", f.cy, f.bob, f.visitor)
	f.cy.Member("DELETE", club, f.cy).Want(204)
	members := func(c *testkit.Client, group events.GroupID) (names []string) {
		for page := (entries.Page[entries.User]{}); names == nil || page.Next != ""; {
			answer := c.Do(fmt.Sprintf("GET /groups/%d/members?limit=1&cursor=%s", group, page.Next), nil)
			if answer.Status != 200 {
				return []string{fmt.Sprint(answer.Status)}
			}
			answer.Into(&page)
			names = append(names, page.Items[0].DisplayName)
		}
		return names
	}
	for _, c := range []struct {
		viewer *testkit.Client
		group  events.GroupID
		want   string
	}{
		{f.bob, club, "Anonymous ann bob"}, {admin, club, "Anonymous ann bob"}, {f.cy, club, "403"}, {f.visitor, club, "403"}, {f.ann, club + 1, "404"},
		{f.cy, access.Moderators, "admin"}, {f.visitor, access.Moderators, "403"}, {f.cy, access.Auditors, "403"},
		{admin, access.Members, "admin ann bob cy"}, {f.cy, access.Members, "403"},
	} {
		equal(t, strings.Join(members(c.viewer, c.group), " "), c.want)
	}
}
