package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

// installExamples presses the button, and gives the ids of the boards and the examples by title.
func installExamples(t *testing.T, site *testkit.Site, admin *testkit.Client) map[string]events.EntryID {
	visit(t, site, admin).get("/admin").form("/admin/examples").send().want(http.StatusOK, "written in Octavia")
	ids := map[string]events.EntryID{}
	for _, e := range admin.List(testkit.Home, "thread").Items {
		ids[e.Title] = e.ID
	}
	return ids
}

func (v *visitor) drawn(id events.EntryID, mode string) form {
	v.t.Helper()
	return v.get(at(id, "?mode="+mode)).want(http.StatusOK).form(at(id, "/activate?mode="+mode))
}

func TestScriptsWithoutJavaScript(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann := site.Admin(), site.User("ann")
	ids, last := installExamples(t, site, admin), site.Last()
	installExamples(t, site, admin)
	equal(t, "the log after a second installation", site.Last(), last)

	t.Run("the poll takes one vote from each member", func(t *testing.T) {
		poll := ids["When should we meet?"]
		first, second := visit(t, site, ann).drawn(poll, "view"), visit(t, site, ann).drawn(poll, "view")
		first.send("choice", "Friday evening").want(http.StatusOK, "1 vote so far", "Thank you")
		first.send().want(http.StatusOK, "1 vote so far")
		second.send("choice", "Friday evening").want(http.StatusUnprocessableEntity, "voted already")
		visit(t, site, admin).drawn(poll, "view").send("choice", "Sunday afternoon").want(http.StatusOK, "2 votes so far")
		visit(t, site, nil).drawn(poll, "view").send("choice", "Friday evening").want(http.StatusUnprocessableEntity, "ign in to vote").lacks("Ballots")
		visit(t, site, ann).get(at(poll, "")).follow("Source").want(http.StatusOK, "var choices")
	})
	t.Run("the contact form keeps what was typed, and writes in private", func(t *testing.T) {
		contact := ids["Contact us"]
		refused := visit(t, site, ann).drawn(contact, "view").send("subject", "", "message", "Dear <b>all</b>").want(http.StatusUnprocessableEntity, "rite a subject")
		again := refused.form(at(contact, "/activate?mode=view"))
		form{visit(t, site, nil), again.action, again.values}.send("subject", "Hello").want(http.StatusUnauthorized, "signed out", "Dear <b>all</b>")
		answer := textOf(again.send().want(http.StatusOK).one("class", "card drawn"))
		equal(t, "the answer's start", strings.Fields(answer)[0], "Thank")
		letter := admin.List(ids["Letters"], "children").Items[0]
		equal(t, "the letter", letter.Title+"|"+letter.Body, "From ann: Hello|Dear <b>all</b>")
		ann.On(letter.ID, "GET", nil).Want(http.StatusNotFound)
	})
	t.Run("a refused form keeps the option that was chosen", func(t *testing.T) {
		const body = `[if(_posted) fail("Not now.")]<form><select name="a"><option selected>Red<option> Ale  &amp; cake </select>
			<select name="b"><option>Blue<option value="">None<option value="2">Two</select></form>`
		script := admin.Post(testkit.General, body, "executable", 2).ID
		for sent, want := range map[string]string{"": "Ale & cake,None", "2": "Ale & cake,Two"} {
			var chosen []string
			for _, option := range visit(t, site, admin).drawn(script, "view").send("a", "Ale & cake", "b", sent).want(http.StatusUnprocessableEntity).all("selected", "") {
				chosen = append(chosen, strings.Join(strings.Fields(textOf(option)), " "))
			}
			equal(t, "the chosen options", strings.Join(chosen, ","), want)
		}
	})
	t.Run("the blog has tabs and an index", func(t *testing.T) {
		blog := ids["Blog"]
		visit(t, site, admin).drawn(blog, "write").send("title", "Autumn", "body", "Leaves").want(http.StatusOK, "Published")
		reader := visit(t, site, ann)
		reader.get(at(blog, "")).want(http.StatusOK, "Leaves", "0 replies").lacks("mode=write").follow("Index").want(http.StatusOK, "AutumnHello, world").
			follow("Autumn").want(http.StatusOK, "Posted in Blog")
		reader.get(at(blog, "?mode=write")).want(http.StatusForbidden)
		reader.get(at(blog, "?mode=none")).want(http.StatusNotFound)
	})
	t.Run("recent posts are the viewer's", func(t *testing.T) {
		ann.Post(testkit.General, "x", "title", "Mine")
		visit(t, site, ann).get(at(ids["My recent posts"], "")).want(http.StatusOK, "latest 1 post", "Mine")
	})
	t.Run("the editor finds mistakes, and previews without writing", func(t *testing.T) {
		author, before := visit(t, site, admin), site.Last()
		visit(t, site, ann).get(at(testkit.General, "/code")).want(http.StatusForbidden)
		f := author.open(at(testkit.General, "/code"))
		f.send("title", "Sum", "executable", "1", "use", "hidden", "body", "\n[1 + 2 * 3]").want(http.StatusUnprocessableEntity, "Line 2, column 8", "Hint: write (1 + 2) * 3")
		try := form{author, f.action + "/try", f.values}
		try.send("body", "is [6 * 7]").want(http.StatusOK, "is 42")
		try.send("body", "[delete($_id)]").want(http.StatusOK, "while viewing")
		form{visit(t, site, ann), try.action, f.values}.send().want(http.StatusForbidden, "Only scripters")
		equal(t, "the log after previews", site.Last(), before)
		made := f.send("body", "is [6 * 7]").want(http.StatusOK, "is 42")
		visit(t, site, ann).get(made.url.Path).want(http.StatusOK, "is 42").lacks("6 * 7").lacks("Sum")
	})
	t.Run("a page says why code has become text", func(t *testing.T) {
		script := admin.Post(testkit.General, "[1 / 0]", "title", "Open", "executable", 2, "permissions", "cadre---re---re---re").ID
		v := visit(t, site, ann)
		v.get(at(script, "")).want(http.StatusOK, "not run it", "[1 / 0]")
		equal(t, "the code on a function's page", v.get(at(ids["plural"], "")).texts("pre"), strings.TrimSpace(admin.Get(ids["plural"]).Body))
		visit(t, site, admin).get(at(script, "")).want(http.StatusOK, "line 1, column 4", "Replies")
		v.get(at(script, "/edit")).want(http.StatusOK, "saving makes this plain").form(at(script, "/edit-code")).send("body", "mine").
			want(http.StatusOK, "became plain text because ann edited it")
	})
	t.Run("the picker lists the templates that may be used", func(t *testing.T) {
		admin.Post(0, "x", "title", "Reserved", "executable", 3, "permissions", "cadre-------------r-")
		options := visit(t, site, ann).get(at(ann.Post(0, "x").ID, "/properties")).lacks("Reserved").texts("option")
		equal(t, "whether the blog's is offered", strings.Contains(options, fmt.Sprintf("Blog template (%d)", ids["Blog template"])), true)
	})
}
