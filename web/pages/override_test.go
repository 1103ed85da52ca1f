package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/internal/access"
	"cadre/internal/testkit"
)

func TestAnAdminReadsByOverrideOnePostedPageAtATime(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("ann"), visit(t, site, site.Admin())
	diary := ann.Post(0, "Dear diary")
	grow(t, site, ann, diary.ID, 50, false)
	ann.Post(diary.ID, "The last page")
	rewrite(ann, diary.ID, "Dear journal")
	address := at(diary.ID, "")

	hidden := admin.get(address).want(http.StatusNotFound, "Open by override")
	missing := admin.get(at(9999, "")).want(http.StatusNotFound)
	equal(t, "a missing entry's page", strings.ReplaceAll(textOf(missing.root), "9999", fmt.Sprint(diary.ID)), textOf(hidden.root))
	missing.form(at(9999, "")).send("reason", "Curious").want(http.StatusNotFound)
	visit(t, site, site.User("bob")).get(address).want(http.StatusNotFound).lacks("override")
	before := site.Last()
	for _, path := range []string{"", "/history", "/moderate", "/context"} {
		admin.request(http.MethodGet, at(diary.ID, path+"?reason=Sly"), "reason=Sly", "Cadre-Override", "Sly").want(http.StatusNotFound, "Open by override").lacks("Dear")
	}
	hidden.form(address).send("reason", " ").want(http.StatusUnprocessableEntity, "needs a reason")
	long := strings.Repeat("why ", 100)
	equal(t, "a refused reason", hidden.form(address).send("reason", long).want(http.StatusRequestEntityTooLarge).form(address).values.Get("reason"), long)
	equal(t, "the log so far", logged(site, before), "")

	shown := hidden.form(address).send("reason", "Court order")
	for _, step := range []struct{ link, text string }{
		{"", "Dear journal"}, {"More replies", "The last page"}, {"History", "Edited by ann"}, {"As it was", "Dear diary"},
		{"Back to the present", "Dear journal"}, {"Moderate", "Set permissions"},
	} {
		if step.link != "" {
			before = site.Last()
			shown = shown.follow(step.link)
		}
		shown.want(http.StatusOK, "You are reading by override", step.text).lacks("data-watch").lacks("data-positions").lacks("reason=")
		equal(t, "the log after "+step.link, logged(site, before), "override.used by override Court order")
	}

	before = site.Last()
	stale := shown.form(at(diary.ID, "/moderate/edit"))
	shown.form(at(diary.ID, "/moderate/edit")).send("body", "Redacted").want(http.StatusOK, "Edited").lacks("Dear")
	equal(t, "the log after an edit", logged(site, before), "entry.edited by override Court order")
	conflict := stale.send("key", "another", "body", "Struck out").want(http.StatusConflict, "Redacted", "Struck out", "You are reading by override")
	conflict.form(at(diary.ID, "/moderate/edit")).send().want(http.StatusOK)
	equal(t, "the body", ann.Get(diary.ID).Body, "Struck out")

	before = site.Last()
	withheld := admin.get(event(diary.Version)).want(http.StatusOK, "The text is withheld").lacks("Dear")
	withheld.form(event(diary.Version)).send().want(http.StatusUnprocessableEntity, "needs a reason").lacks("Dear")
	withheld.form(event(diary.Version)).send("reason", "Inquiry").want(http.StatusOK, "Dear diary", "You are reading by override")
	equal(t, "the log after opening an event", logged(site, before), "override.used by override Inquiry")
	admin.get(address).want(http.StatusNotFound)
}

func TestAModeratorsMeasuresHoldAPost(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	asAnn, mo := visit(t, site, ann), visit(t, site, member(site, site.Admin(), "mo", access.Moderators))
	thread := ann.Post(testkit.General, "Buy now", "permissions", "cadrec--r----r-c--r-").ID
	reply := ann.Post(thread, "And more").ID
	secret := ann.Post(thread, "A private note", "permissions", private).ID
	tools := at(thread, "/moderate")
	measure := func(name string) form { return mo.get(tools).want(http.StatusOK).form(tools + "/" + name) }

	before := site.Last()
	mo.get(at(thread, "")).follow("Moderate").want(http.StatusOK, "Buy now").lacks("/moderate/edit").lacks("/moderate/release")
	mo.request(http.MethodPost, tools+"/edit", "reason=why&body=mine").want(http.StatusForbidden, "mine")
	mo.get(at(secret, "")).want(http.StatusNotFound).form(at(secret, "/moderate")).send("reason", "Nosy").want(http.StatusNotFound).lacks("A private note")
	mo.request(http.MethodPost, at(secret, "/moderate/lock"), "reason=Nosy").want(http.StatusNotFound).lacks("A private note")
	measure("lock").send().want(http.StatusUnprocessableEntity, "needs a reason")
	measure("move").send("reason", "Tidy", "parent", "").want(http.StatusUnprocessableEntity, "Name the new parent")
	refused := measure("permissions").send("reason", "Tidy", "permissions", "cadre", "recursive", "1").want(http.StatusUnprocessableEntity).form(tools + "/permissions").values
	equal(t, "what was typed", refused.Get("reason")+refused.Get("permissions")+refused.Get("recursive"), "Tidycadre1")
	equal(t, "the log after refusals", logged(site, before), "")

	lock := measure("lock")
	lock.send("reason", "Spam", "recursive", "1").want(http.StatusOK, "Locked", "It is now held").lacks("No permissions under it")
	lock.send().want(http.StatusOK, "Locked")
	equal(t, "the log after a lock that was sent twice", logged(site, before), "entry.directed by override Spam; entry.directed by override")
	lock.send("key", "another").want(http.StatusOK, "No permissions under it have changed")
	equal(t, "the locked string", ann.Get(thread).Permissions, "--dre---r----r----r-")
	asAnn.get(at(thread, "")).want(http.StatusOK, "Held").lacks(at(thread, "/reply")).lacks(at(thread, "/delete")).lacks(at(reply, "/private"))
	asAnn.get(at(thread, "/delete")).want(http.StatusForbidden, "is held")

	measure("move").send("reason", "Off topic", "parent", "3").want(http.StatusOK, "Moved")
	equal(t, "the parent", ann.Get(thread).Parent, 3)
	measure("delete").send("reason", "Still spam").want(http.StatusOK, "Deleted")
	asAnn.get(at(thread, "")).want(http.StatusOK, "deleted and held").lacks(at(thread, "/restore"))
	before = site.Last()
	mo.get(tools).want(http.StatusNotFound).form(tools).send("reason", "Appeal").want(http.StatusOK, "Buy now").form(tools+"/restore").send().want(http.StatusOK, "Restored")
	equal(t, "the log after a restore", logged(site, before), "override.used by override Appeal; entry.restored by override Appeal")

	measure("permissions").send("reason", "Appeal", "permissions", public).want(http.StatusOK, "Permissions set")
	measure("release").send("reason", "Appeal", "recursive", "1").want(http.StatusOK, "Released")
	released := asAnn.get(at(thread, "")).want(http.StatusOK)
	equal(t, "the marks of a hold", len(released.all("class", "badge held")), 0)
	released.one("href", at(thread, "/delete"))
	released.one("action", at(thread, "/reply"))
}
