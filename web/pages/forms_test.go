package pages_test

import (
	"net/http"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

func TestAPostsLifeWithoutJavaScript(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann, bob := site.User("ann"), site.User("bob")
	admin, asAnn, asBob := visit(t, site, site.Admin()), visit(t, site, ann), visit(t, site, bob)

	asAnn.get("/").lacks("New board")
	admin.get("/").form("/e/1/board").send("title", "Bread", "subtitle", "Flour and water").want(http.StatusOK, "Flour and water")
	boards := ann.List(testkit.Home, "children").Items
	board := boards[len(boards)-1]
	equal(t, "the board's string", board.Permissions, "cadre-----cadrec--r-")
	equal(t, "the board's group", board.Group, 2)

	asAnn.get(at(board.ID, "")).form(at(board.ID, "/thread")).send("title", "Rye", "body", "How *dark*?").want(http.StatusOK, "How dark?")
	thread := ann.List(board.ID, "children").Items[0].ID
	asBob.get(at(thread, "")).lacks(at(thread, "/edit")).form(at(thread, "/reply")).send("body", "Very").want(http.StatusOK, "Very")
	asBob.get(at(thread, "/edit")).want(http.StatusForbidden)
	reply := ann.List(thread, "children").Items[0].ID

	asBob.open(at(reply, "/edit")).send("body", "\nQuite\ndark").want(http.StatusOK, "updated")
	equal(t, "the text to edit", asBob.open(at(reply, "/edit")).values.Get("body"), "\nQuite\ndark")
	asBob.open(at(reply, "/append")).send("body", "Mostly.").want(http.StatusOK, "Mostly.")
	equal(t, "the body", bob.Get(reply).Body, "\nQuite\ndark\n\nMostly.")

	deleted := asBob.open(at(reply, "/delete")).send().want(http.StatusOK, "This is deleted")
	asAnn.get(at(thread, "")).lacks("Mostly.")
	deleted.form(at(reply, "/restore")).send().want(http.StatusOK, "How dark?", "Mostly.")
}

func TestAReplyIsMadePrivateAndPublicAgain(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann, bob := site.User("ann"), site.User("bob")
	asAnn, asBob, outsider := visit(t, site, ann), visit(t, site, bob), visit(t, site, site.Admin())
	thread := ann.Post(testkit.General, "Anyone?").ID

	asBob.open(at(thread, "/reply")).send("body", "psst", "private", "1").want(http.StatusOK, "Make public")
	reply := bob.List(thread, "children").Items[0]
	equal(t, "the string", reply.Permissions, private)
	asAnn.get(at(thread, "")).want(http.StatusOK, "psst").one("class", "badge private")
	outsider.get(at(thread, "")).lacks("psst")

	answer := ann.Post(reply.ID, "between us").ID
	asAnn.request(http.MethodPost, at(answer, "/public"), "").want(http.StatusConflict, "stays private")

	asBob.open(at(reply.ID, "/public")).send().want(http.StatusOK, "Make private")
	equal(t, "the string", bob.Get(reply.ID).Permissions, bob.Post(thread, "for comparison").Permissions)
	outsider.get(at(thread, "")).want(http.StatusOK, "psst").lacks("between us")
	asBob.open(at(reply.ID, "/private")).send().want(http.StatusOK)
	equal(t, "the string", bob.Get(reply.ID).Permissions, private)
}

func TestAFormSentTwiceWritesOnce(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	admin := site.Admin()
	v, thread := visit(t, site, admin), admin.Post(testkit.General, "First").ID
	reply := admin.Post(thread, "Second").ID
	for _, path := range []string{
		at(testkit.Home, "/board"), at(testkit.General, "/thread"), at(thread, "/reply"), at(reply, "/edit"), at(reply, "/append"),
		at(reply, "/private"), at(reply, "/public"), at(reply, "/delete"), at(reply, "/restore"),
	} {
		form, before := v.open(path), site.Last()
		first := form.send("title", "Once", "body", "only once").want(http.StatusOK)
		equal(t, "the second landing of "+path, form.send().want(http.StatusOK).url.String(), first.url.String())
		equal(t, "the number of events from "+path, site.Last()-before, 1)
	}

	form := v.open(at(thread, "/reply"))
	form.send("body", "one thought")
	form.send("body", "another, after Back").want(http.StatusUnprocessableEntity, "already sent").
		form(form.action).send().want(http.StatusOK, "one thought", "another, after Back")
}

func TestARefusalGivesTheTextBack(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann, bob := site.User("ann"), site.User("bob")
	const typed = "\nMy </textarea> & careful words"
	for name, c := range map[string]struct {
		meanwhile func(thread events.EntryID, writer *testkit.Client)
		body      string
		status    int
		cause     string
	}{
		"too large": {body: typed + strings.Repeat("é", 256<<10), status: http.StatusRequestEntityTooLarge, cause: "512 KiB"},
		"blank":     {body: "  ", status: http.StatusUnprocessableEntity, cause: "Write something"},
		"deleted": {
			func(id events.EntryID, _ *testkit.Client) { ann.On(id, "DELETE", nil).Want(http.StatusOK) },
			typed, http.StatusNotFound, "not found",
		},
		"locked": {
			func(id events.EntryID, _ *testkit.Client) {
				ann.Direct(id, testkit.JSON{"permissions": "cadre-------------r-"})
			},
			typed, http.StatusForbidden, "may not",
		},
		"signed out": {
			func(_ events.EntryID, writer *testkit.Client) {
				writer.Do("DELETE /sessions/current", nil).Want(http.StatusNoContent)
			},
			typed, http.StatusUnauthorized, "signed out",
		},
	} {
		t.Run(name, func(t *testing.T) {
			thread, writer := ann.Post(testkit.General, "Anyone?").ID, bob.SignIn("bob")
			form := visit(t, site, writer).open(at(thread, "/reply"))
			if c.meanwhile != nil {
				c.meanwhile(thread, writer)
			}
			before := site.Last()
			again := form.send("body", c.body, "private", "1").want(c.status, c.cause).form(form.action)
			equal(t, "the text", again.values.Get("body"), c.body)
			equal(t, "the private box", again.values.Has("private"), true)
			equal(t, "the log's end", site.Last(), before)
		})
	}
}

func TestAReplyIsNotPostedAsAnonymousAfterASignOut(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	blog := ann.Post(0, "Comments welcome", "group", ann.Group("guests", site.Anonymous()), "permissions", "cadrec--r-c--r-c--r-").ID
	visit(t, site, nil).open(at(blog, "/reply")).send("body", "Passing by").want(http.StatusOK, "Passing by", "Anonymous")

	v := visit(t, site, site.User("bob"))
	form := v.open(at(blog, "/reply"))
	v.get("/").form("/signout").send()
	form = form.send("body", "Signed, Bob").want(http.StatusUnauthorized).form(form.action)
	form.send().want(http.StatusUnauthorized)
	v.open("/signin").send("name", "bob", "password", testkit.Password)
	form.send().want(http.StatusOK, "Signed, Bob")
	equal(t, "the author", ann.List(blog, "children").Items[1].AuthorName, "bob")
}

func TestTheFormLimitFitsTheLargestBody(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	admin := site.Admin()
	v, thread := visit(t, site, admin), admin.Post(testkit.General, "First").ID

	largest := "x" + strings.Repeat("\n", 512<<10-1)
	v.open(at(thread, "/edit")).send("body", largest).want(http.StatusOK)
	equal(t, "the body", admin.Get(thread).Body, largest)
	v.open(at(thread, "/reply")).send("body", "How it began"+strings.Repeat("é", 540<<10)).
		want(http.StatusRequestEntityTooLarge, "A form may be at most", "How it beganéé")
}

func TestEditsMergeAndAConflictShowsBothTexts(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	admin := site.Admin()
	v, id := visit(t, site, admin), admin.Post(testkit.General, "one\n\ntwo\n\nthree\n").ID
	first, second, third := v.open(at(id, "/edit")), v.open(at(id, "/edit")), v.open(at(id, "/edit"))

	first.send("body", "ONE\n\ntwo\n\nthree\n").want(http.StatusOK)
	second.send("body", "one\n\ntwo\n\nTHREE\n").want(http.StatusOK, "ONE", "THREE")
	third.send("body", "uno\n\ntwo\n\nthree\n").want(http.StatusConflict, "ONE\n\ntwo\n\nTHREE", "uno\n\ntwo\n\nthree").
		form(third.action).send("body", "uno\n\ntwo\n\nTHREE\n").want(http.StatusOK)
	equal(t, "the body", admin.Get(id).Body, "uno\n\ntwo\n\nTHREE\n")
}

func TestAFormFromAnotherSiteIsRefused(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	v, before := visit(t, site, site.Admin()), site.Last()
	for _, path := range []string{at(testkit.General, "/thread"), at(testkit.General, "/delete"), "/signout", "/signin", "/signup"} {
		for _, header := range [][]string{{"Origin", "https://other.invalid"}, {"Sec-Fetch-Site", "cross-site"}} {
			v.request(http.MethodPost, path, "title=Forged&body=Forged", header...).want(http.StatusForbidden, "another site").lacks("Forged")
		}
	}
	equal(t, "the log's end", site.Last(), before)
	v.get("/").want(http.StatusOK, "Sign out")
}
