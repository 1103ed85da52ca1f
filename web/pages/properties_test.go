package pages_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
)

const (
	save        = "Save changes"
	unsaved     = "Nothing is saved yet"
	publicTalk  = "cadrec--r-cadrec--r-"
	membersOnly = "cadrec--r-c--r------"
)

func TestPermissionsWithoutJavaScript(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann, bob := site.Admin(), site.User("ann"), site.User("bob")
	club := ann.Group("club", admin)
	properties := func(id events.EntryID) string { return at(id, "/properties") }

	t.Run("every reader is told which register applied", func(t *testing.T) {
		parent := admin.Post(testkit.General, "Parent").ID
		id := ann.Post(parent, "Child", "group", club, "permissions", "---r- --d-- ---re ca-r-").ID
		for user, told := range map[*testkit.Client][]string{
			ann:   {"You are its author, so the first register", "You cannot replace its text"},
			admin: {"in its group, club, so the second and third", "You can replace its text", "You can rename", save},
			bob:   {"so the fourth register applies", "You can post under it"},
			nil:   {"only the letters r and a", "You cannot post under it", "You can add to the end"},
		} {
			if page := visit(t, site, user).get(properties(id)).want(http.StatusOK, told...); user != admin {
				page.lacks(save)
			}
		}
		visit(t, site, bob).get(properties(ann.Post(0, "Secret").ID)).want(http.StatusNotFound)
	})

	t.Run("a thread starts with any preset", func(t *testing.T) {
		v, action := visit(t, site, ann), at(testkit.General, "/thread")
		start := func(preset string, group events.GroupID) page {
			return v.open(action).send("title", preset, "preset", preset, "group", fmt.Sprint(group))
		}
		start("blog", 0).want(http.StatusUnprocessableEntity, "holds Anonymous")
		again := start("dropbox", 0).want(http.StatusUnprocessableEntity, "Choose the group that handles the notes")
		equal(t, "the preset after a refusal", again.form(action).values.Get("preset"), "dropbox")
		start("group", access.Admins).want(http.StatusForbidden, "a group that you belong to")
		guests := ann.Group("guests", site.Anonymous())
		for preset, want := range map[string]struct {
			permissions string
			group       events.GroupID
		}{
			"usual": {publicTalk, access.Moderators}, "public": {publicTalk, access.Moderators}, "members": {membersOnly, access.Members},
			"group": {"cadre-----c--r------", club}, "announcement": {"cadrec--r-c--r----r-", club}, "blog": {"cadrec--r-c--r-c--r-", guests},
			"wiki": {"cadreca-reca-re---r-", access.Members}, "guestbook": {"cadre-a-r-------a-r-", 0}, "dropbox": {"cadre-----cadrec----", club},
		} {
			start(preset, club).want(http.StatusOK)
			made := ann.Get(lastChild(ann, testkit.General))
			equal(t, "the setting of "+preset, fmt.Sprint(made.Permissions, made.Group), fmt.Sprint(want.permissions, want.group))
			if preset != "usual" {
				equal(t, "the preset shown", v.open(properties(made.ID)).values.Get("preset"), preset)
			}
		}
	})

	t.Run("a board can be a drop box", func(t *testing.T) {
		asAdmin, asBob := visit(t, site, admin), visit(t, site, bob)
		asAdmin.open("/e/1/board").send("title", "Complaints", "preset", "dropbox", "group", fmt.Sprint(club)).want(http.StatusOK)
		box := lastChild(admin, testkit.Home)
		asAdmin.get(properties(box)).want(http.StatusOK, site.URL+at(box, "/drop"))
		asBob.get(at(box, "/drop")).lacks("Complaints").form(at(box, "/drop")).send("body", "Too cold").want(http.StatusOK, "Too cold").lacks("Complaints")
		equal(t, "what the group reads", ann.List(box, "children").Items[0].Body, "Too cold")
		asBob.open(at(box+1000, "/drop")).send("body", "Anyone?").want(http.StatusNotFound, "Anyone?")
	})

	t.Run("the choice of audience outlasts a sign-out", func(t *testing.T) {
		writer, action := ann.SignIn("ann"), at(testkit.General, "/thread")
		form := visit(t, site, writer).open(action)
		writer.Do("DELETE /sessions/current", nil).Want(http.StatusNoContent)
		kept := form.send("title", "Ours", "preset", "group", "group", fmt.Sprint(club)).want(http.StatusUnauthorized).chosen(action).values
		equal(t, "the choice", kept.Get("preset")+kept.Get("group"), fmt.Sprint("group", club))
	})

	t.Run("a change is reviewed first, and carried to the replies", func(t *testing.T) {
		id := ann.Post(testkit.General, "Thread").ID
		own := ann.Post(id, "Hers").ID
		bob.Post(id, "His")
		bob.Post(own, "Hidden from her", "permissions", "cadre-----cadre-----")
		review := visit(t, site, ann).get(properties(id)).press(properties(id), save, "preset", "members").want(http.StatusOK, unsaved,
			"Its author (you) will be able to do everything; anyone else who is signed in will be able to read and reply; visitors who are not signed in will be able to do nothing.",
			"leaves 2 posts under it more public", "You may not manage 1 of those", "(you may manage 1 post)")
		equal(t, "the string before saving", ann.Get(id).Permissions, publicTalk)
		before := site.Last()
		for range 2 {
			review.press(properties(id), save, "recursive", "1").want(http.StatusOK, "Left alone under it: 1 post.")
		}
		equal(t, "the events of a form sent twice", site.Last()-before, 2)
		equal(t, "her reply's string", ann.Get(own).Permissions, membersOnly)
		visit(t, site, ann).get(properties(own)).press(properties(own), "Review", "preset", "wiki").want(http.StatusOK, "more public than “Post by ann”")
	})

	t.Run("the presets, the grid and the string follow each other", func(t *testing.T) {
		id := ann.Post(testkit.General, "Thread").ID
		action := properties(id)
		page := visit(t, site, ann).get(action).press(action, "Review", "permissions", "CADRE ca-re ca-re ---r-", "group", "1")
		form := page.chosen(action)
		equal(t, "the preset", form.values.Get("preset"), "wiki")
		equal(t, "the ticked boxes", len(form.values["flag"]), 14)
		form.values["flag"] = slices.DeleteFunc(form.values["flag"], func(flag string) bool { return flag == "1d" })
		page = form.send().want(http.StatusOK, unsaved, "locking yourself out: you will not be able to manage")
		equal(t, "the string", page.form(action).values.Get("permissions"), "ca-reca-reca-re---r-")
		equal(t, "whether a preset is ticked", page.form(action).values.Has("preset"), false)

		page = page.press(action, save, "permissions", "cadre", "title", "Kept").want(http.StatusUnprocessableEntity, "20 characters")
		equal(t, "the title", page.form(action).values.Get("title"), "Kept")
		page.press(action, "Review", "permissions", "ca-reca-reca-re---r-", "preset", "locked").press(action, save).want(http.StatusOK, "Kept")
		equal(t, "the locked setting", fmt.Sprint(ann.Get(id).Permissions, ann.Get(id).Group), fmt.Sprint("--dre---r---dre---r-", access.Moderators))
	})

	t.Run("a stale form undoes nobody's change", func(t *testing.T) {
		id := ann.Post(testkit.General, "Thread", "title", "First").ID
		v, action := visit(t, site, ann), properties(id)
		stale := v.get(action)
		admin.Direct(id, testkit.JSON{"permissions": membersOnly, "group": access.Members, "title": "Second"})
		stale.press(action, save, "subtitle", "Hers").want(http.StatusOK, "Second", "Hers")
		equal(t, "the string", ann.Get(id).Permissions, membersOnly)

		refused := stale.press(action, "Review", "key", "another", "title", "Third", "preset", "wiki").press(action, save).
			want(http.StatusConflict, "title “Second”", "permissions “"+membersOnly+"”")
		equal(t, "the title after the refusal", ann.Get(id).Title, "Second")
		refused.press(action, save).want(http.StatusOK, "Third", "Hers")
	})

	t.Run("every property can be directed", func(t *testing.T) {
		template := admin.Post(0, "layout", "executable", 3).ID
		id, parent := admin.Post(testkit.General, "Thread").ID, admin.Post(testkit.General, "New home").ID
		action := properties(id)
		page := visit(t, site, admin).get(action)
		page.press(action, save, "author", "nobody at all").want(http.StatusUnprocessableEntity, "No user is called")
		page.press(action, save, "parent", "").want(http.StatusUnprocessableEntity, "whole number")
		page.press(action, save, "parent", fmt.Sprint(id)).press(action, save).want(http.StatusUnprocessableEntity, "cycle")
		page.press(action, save, "title", "T", "subtitle", "S", "parent", fmt.Sprint(parent), "author", "BOB", "group", fmt.Sprint(club),
			"template", fmt.Sprint(template), "executable", "2", "priority", "-3").
			want(http.StatusOK, unsaved, "Its author (bob) and the group club").press(action, save).want(http.StatusOK)
		e := bob.Get(id)
		equal(t, "the properties", fmt.Sprintln(e.Title, e.Subtitle, e.Parent, e.Author, e.Group, e.Template, e.Executable, e.Priority),
			fmt.Sprintln("T", "S", parent, bob.ID, club, template, 2, -3))
	})

	t.Run("a review tells nothing of an unreadable parent, and gives no right", func(t *testing.T) {
		id, hidden := ann.Post(testkit.General, "Thread").ID, bob.Post(0, "x", "title", "Diary").ID
		form := visit(t, site, ann).get(properties(id)).chosen(properties(id))
		review := func(parent events.EntryID) string {
			return textOf(form.send("review", "1", "parent", fmt.Sprint(parent)).want(http.StatusOK).one("id", "forecast"))
		}
		equal(t, "the review of a move", review(hidden), review(hidden+1000))
		form.visitor = visit(t, site, bob)
		form.values.Del("review")
		form.send("parent", fmt.Sprint(testkit.General), "title", "Mine now").want(http.StatusForbidden)
	})
}
