package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
)

// secretPath gives the link that a page shows once, as a path on its site.
func (p page) secretPath() string {
	p.t.Helper()
	return strings.TrimPrefix(textOf(p.want(http.StatusOK).one("id", "secret")), p.site.URL)
}

// formEnding gives the first form whose address ends so.
func (p page) formEnding(suffix string) form {
	p.t.Helper()
	for _, n := range p.all("action", "") {
		if action := valueOf(n, "action"); strings.HasSuffix(action, suffix) {
			return p.filled(n, action)
		}
	}
	p.t.Fatalf("%s has no form for …%s", p.url, suffix)
	return form{}
}

func TestAnAdminClosesTheSiteAndLetsPeopleIn(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	admin, guest := visit(t, site, site.Admin()), visit(t, site, nil)
	post := ann.Post(testkit.General, "Members' business")

	refused := admin.open("/admin").send("name", "…", "registration", "invite", "wall", "1").want(http.StatusUnprocessableEntity, "at least one letter").form("/admin")
	equal(t, "what was typed", refused.values.Get("name")+refused.values.Get("registration")+refused.values.Get("wall"), "…invite1")
	saved := refused.send("name", "Ale & <Stout>").want(http.StatusOK, "The settings are saved")
	equal(t, "the title", saved.texts("title"), "Site settings · Ale & <Stout>")
	equal(t, "the masthead", textOf(saved.one("class", "brand")), "Ale & <Stout>")

	stale := testkit.Visitor(t, site.URL)
	stale.Token = "1_stale"
	for _, path := range []string{"/", at(post.ID, ""), at(post.ID, "/history"), at(post.ID, "/feed"), "/search?q=business", "/u/ann", "/groups", "/no/such/page"} {
		for _, v := range []*visitor{guest, visit(t, site, stale)} {
			shown := v.get(path).want(http.StatusOK, "Ale & <Stout> is for members only").lacks("Members").lacks("/signup")
			equal(t, "where signing in leads from "+path, shown.form("/signin").values.Get("next"), path)
		}
	}
	guest.request(http.MethodPost, at(post.ID, "/reply"), "body=A+long+draft").want(http.StatusUnauthorized, "A long draft", "Sign in").lacks("business")
	guest.get(valueOf(guest.get("/signin").one("rel", "stylesheet"), "href")).want(http.StatusOK, ".roster")
	guest.get("/readyz").want(http.StatusOK, "ok")

	guest.get("/signup").want(http.StatusOK, "by invitation only").lacks(`name="password"`)
	admin.get("/admin").form("/admin/invitations").send("days", "99").want(http.StatusUnprocessableEntity, "from 1 to 90 days")
	withdrawn := admin.get("/admin").form("/admin/invitations").send().secretPath()
	admin.get("/admin").formEnding("/withdraw").send().want(http.StatusOK, "no longer works", "None is open")
	guest.get(withdrawn).want(http.StatusOK, "This invitation is wrong")
	invite := admin.get("/admin").form("/admin/invitations")
	invitation := invite.send().secretPath()
	equal(t, "the link of a form sent twice", invite.send().secretPath(), invitation)
	signUp := guest.open(invitation).send("name", "ANN", "password", testkit.Password).want(http.StatusConflict, "You are invited").form("/signup")
	for range 2 {
		signUp.send("name", "dee", "password", testkit.Password).want(http.StatusOK, "General")
	}

	link := admin.get("/u/ann").follow("Issue a reset link").form("/u/ann/reset").send("reason", "She rang").secretPath()
	visit(t, site, ann).get("/account").want(http.StatusOK, "Issued by admin", "She rang", "open")
	locked := visit(t, site, nil)
	locked.get("/reset?ticket=guess").want(http.StatusForbidden, "This link is wrong")
	reset := locked.open(link).send("password", "short").want(http.StatusUnprocessableEntity, "at least 8").form("/reset")
	for range 2 {
		reset.send("password", "a newer password").want(http.StatusOK, "signed in as ann", "used")
	}
	locked.get(link).want(http.StatusForbidden)
	ann.Do("GET /sessions", nil).Want(401)

	locked.get("/account").form("/account/password").send("old", "a guess", "password", testkit.Password).want(http.StatusForbidden, "present password").lacks("a guess").
		form("/account/password").send("old", "a newer password", "password", testkit.Password).want(http.StatusOK, "Your password is changed", "This one")
	phone, program := site.Anonymous().SignIn("ann"), site.Anonymous()
	locked.get("/account").formEnding("/revoke").send().want(http.StatusOK, "That has ended")
	phone.Do("GET /sessions", nil).Want(401)
	token := locked.get("/account").form("/account/tokens")
	program.Token = token.send("name", "Nightly").secretPath()
	program.Get(post.ID)
	token.send().want(http.StatusConflict, "cannot be shown again").lacks(program.Token).formEnding("/revoke").send().want(http.StatusOK, "You have none")
	program.On(post.ID, "GET", nil).Want(401)

	admin.get("/audit").want(http.StatusOK, "admin configured the site with the name “Ale & <Stout>”, registration by invitation and a sign-in wall",
		"admin issued an invitation", "admin withdrew an invitation", "admin issued a reset link for ann", "ann set a new password")
}

func TestModeratorsAndMembersRunTheirCommunity(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann := site.Admin(), site.User("ann")
	moderator := member(site, admin, "mo", access.Moderators)
	asAnn, mo, guest := visit(t, site, ann), visit(t, site, moderator), visit(t, site, nil)

	before := site.Last()
	for route, refused := range map[string][]*visitor{
		"GET /admin": {mo}, "POST /admin": {mo}, "POST /admin/invitations": {mo}, "POST /admin/invitations/1/withdraw": {mo}, "GET /u/ann/reset": {mo}, "POST /u/ann/reset": {mo},
		"GET /reports": nil, "POST /reports/1/close": nil, "GET /suspended": nil, "GET /u/mo/suspend": nil, "POST /u/mo/suspend": nil, "POST /u/mo/reinstate": nil,
	} {
		method, path, _ := strings.Cut(route, " ")
		for _, v := range append(refused, asAnn, guest) {
			v.request(method, path, fmt.Sprint("name=x&registration=open&reason=why&user=", ann.ID)).want(http.StatusForbidden)
		}
	}
	for _, path := range []string{"/account", "/groups", "/groups/2", at(testkit.General, "/report")} {
		equal(t, "where a visitor is sent from "+path, guest.get(path).url.Path, "/signin")
	}
	guest.request(http.MethodPost, "/groups", "name=Club").want(http.StatusUnauthorized)
	equal(t, "the log after refusals", logged(site, before), "")
	asAnn.get("/u/mo").lacks("/suspend").lacks(`"/reports"`).lacks(`"/admin"`)

	asAnn.open("/groups").send("name", "Adm\u0456ns").want(http.StatusConflict, "looks too much like").one("value", "Adm\u0456ns")
	club := asAnn.open("/groups").send("name", "Brewers").want(http.StatusOK, "You are a member").url.Path
	mo.get(club).want(http.StatusOK, "Only its members and the admins").lacks("/u/ann")
	mo.request(http.MethodPost, club+"/add", "name=mo").want(http.StatusForbidden, "Only its founder")
	asAnn.get(club).form(club+"/add").send("name", "nobody").want(http.StatusUnprocessableEntity, "No user has the name").one("value", "nobody")
	asAnn.get(club).form(club+"/add").send("name", "@MO").form(club+"/add").send("name", "anonymous").want(http.StatusOK, "Everyone who is not signed in")
	asAnn.get(club).form(club + "/remove/0").send().want(http.StatusOK).lacks("Everyone who is not signed in")
	mo.get(club).lacks(fmt.Sprint("/remove/", ann.ID)).lacks("/add").form(fmt.Sprint(club, "/remove/", moderator.ID)).send().want(http.StatusOK, "Only its members")
	visit(t, site, admin).get("/groups/3").formEnding(fmt.Sprint("/remove/", admin.ID)).send().want(http.StatusConflict, "The last admin cannot leave")

	thread := ann.Post(testkit.General, "Buy <b>now</b>", "permissions", "cadreca-r-cadreca-r-").ID
	reply := ann.Post(thread, "And more").ID

	take := func(id events.EntryID, name string, fields ...string) page {
		return mo.get(at(id, "/moderate")).form(at(id, "/moderate/"+name)).send(append(fields, "reason", "Why")...)
	}
	take(thread, "pin").want(http.StatusOK, "Pinned")
	equal(t, "the priority", ann.Get(thread).Priority, 1)
	take(thread, "unpin").want(http.StatusOK, "Unpinned")
	equal(t, "the priority", ann.Get(thread).Priority, 0)
	take(thread, "lock").want(http.StatusOK, "Locked")
	ann.Do("POST /entries", testkit.JSON{"parent": reply, "body": "Past the lock"}).Want(403)
	mo.get(at(thread, "/moderate")).lacks("/moderate/lock").lacks("/moderate/unpin")
	take(thread, "unlock").want(http.StatusOK, "Unlocked")
	unlocked := ann.Get(thread)
	equal(t, "the unlocked thread", fmt.Sprint(unlocked.Permissions, unlocked.Held, ann.Get(reply).Held), "cadreca-r-cadreca-r-false false")
	ann.Post(reply, "After the lock")

	hidden := ann.Post(testkit.General, "Narrowed while locked").ID
	take(hidden, "lock")
	take(hidden, "permissions", "permissions", "--dre---r---dre-----")
	take(hidden, "unlock")
	equal(t, "what an unlock gives to those who can no longer read", ann.Get(hidden).Permissions, "cadrec--r-cadre-----")

	equal(t, "the boards offered", mo.get(at(thread, "/moderate")).texts("option"), "Choose a board|Questions|Site feedback")
	take(thread, "move", "board", "3", "parent", "4").want(http.StatusUnprocessableEntity, "either choose a board").one("selected", "")
	take(thread, "move", "board", "3").want(http.StatusOK, "Moved")
	equal(t, "the parent", ann.Get(thread).Parent, 3)

	asAdmin := visit(t, site, admin)
	message := ann.Post(admin.Inbox, "A private threat").ID
	mo.get(at(message, "/report")).want(http.StatusNotFound)
	asAdmin.open(at(message, "/report")).send("reason", " ", "copy", "1").want(http.StatusUnprocessableEntity, "Say what is wrong").
		form(at(message, "/report")).send("reason", "Threats").want(http.StatusOK, "Thank you")
	asAdmin.open(at(thread, "/report")).send("reason", "<i>Spam</i>").want(http.StatusOK, "Thank you")
	reports := mo.get("/").want(http.StatusOK, "Reports 2").follow("Reports 2").want(http.StatusOK, "A private threat", "<i>Spam</i>", "Reported by admin")
	reports.lacks(at(message, "/moderate")).follow("Moderate").want(http.StatusOK, "Buy")

	mo.open("/u/admin/suspend").send("reason", "Coup", "posts", "1").want(http.StatusForbidden, "Only an admin").one("value", "Coup")
	reports.follow("Suspend ann").form("/u/ann/suspend").send("reason", "Spam", "posts", "1").want(http.StatusOK, "Suspended: ann", "4 posts")
	guest.get(at(thread, "")).want(http.StatusNotFound)
	asAnn.open("/signin").send("name", "ann", "password", testkit.Password).want(http.StatusForbidden, "This account is suspended")
	closing := mo.get("/reports").formEnding("/close")
	closing.send()
	closing.send().want(http.StatusOK, "Reports 1").lacks("A private threat").formEnding("/close").send().want(http.StatusOK, "No report is open")

	mo.get("/suspended").follow("Reinstate").form("/u/ann/reinstate").send("reason", "Appeal", "posts", "1").want(http.StatusOK, "Reinstated: ann", "4 posts")
	guest.get(at(thread, "")).want(http.StatusOK, "After the lock")
	asAdmin.get("/audit").want(http.StatusOK, "mo suspended ann", "mo reinstated ann", "The site created Reports")
}
