package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

func TestAnAdminErasesExactlyTheTickedTexts(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("ann"), visit(t, site, site.Admin())
	post := ann.Post(testkit.General, "Ring 555-0100 today", "title", "Call 555-0100")
	rewrite(ann, post.ID, "Ring me")
	note := ann.Post(0, "Private: 555-0100")

	before := site.Last()
	typed := admin.open("/erase").send("phrase", "555-0100", "entry", "x", "reason", "Request 7").want(http.StatusBadRequest, "must be a number").form("/erase")
	equal(t, "what was typed", typed.values.Encode(), "entry=x&phrase=555-0100&reason=Request+7")
	admin.open("/erase").send("phrase", "555-0100").want(http.StatusUnprocessableEntity, "needs a reason").lacks("Private:")
	equal(t, "the log after refusals", logged(site, before), "")
	typed.send("entry", fmt.Sprint(post.ID)).want(http.StatusOK, "Found, by override: 2").lacks("Private:")
	equal(t, "the log after a search", logged(site, before), "override.used by override Request 7")

	choice := typed.send("entry", "").want(http.StatusOK, "Found, by override: 3", "Private: 555-0100").form("/erase/chosen")
	bodies := []string{fmt.Sprintf("%d:%d:body", post.ID, post.Version), fmt.Sprintf("%d:%d:body", note.ID, note.Version)}
	choice.values["chosen"] = nil
	choice.send("confirm", "1").want(http.StatusUnprocessableEntity, "Nothing was ticked")
	choice.values["chosen"], choice.values["confirm"] = bodies, nil
	again := choice.send("reason", "Upheld").want(http.StatusUnprocessableEntity, "Tick the box", "Call 555-0100").form("/erase/chosen")
	equal(t, "the ticks and the reason", fmt.Sprint(again.values["chosen"], again.values["reason"]), fmt.Sprint(bodies, []string{"Upheld"}))

	before = site.Last()
	for range 2 {
		again.send("confirm", "1").want(http.StatusOK, "Text from 2 versions", fmt.Sprintf("Entry %d, version %d: body", note.ID, note.Version)).lacks("555-0100")
	}
	equal(t, "the log after an erasure that was sent twice", logged(site, before), "entry.erased Upheld; entry.erased Upheld")
	typed.send().want(http.StatusOK, "Found, by override: 1", "Call 555-0100")
	equal(t, "the present body", ann.Get(post.ID).Body, "Ring me")
	visit(t, site, ann).get(at(post.ID, "/history")).want(http.StatusOK, "Erased: body").lacks("today").lacks("Revert")
	admin.get(event(post.Version)).want(http.StatusOK, "has been erased").lacks("today")
	admin.request(http.MethodPost, "/erase/chosen", "reason=why&confirm=1&chosen=7").want(http.StatusBadRequest)
}

func TestAnAdminErasesVersionsAnEntryAndAName(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("annabel"), visit(t, site, site.Admin())
	post := ann.Post(testkit.General, "First thoughts", "title", "Musings")
	rewrite(ann, post.ID, "Second thoughts")
	reply := ann.Post(post.ID, "A reply")

	history := admin.get(at(post.ID, "/history")).want(http.StatusOK, "cannot be undone")
	choice := history.form("/erase/chosen")
	refused := choice.send("chosen", valueOf(history.all("name", "chosen")[0], "value"), "confirm", "1").want(http.StatusUnprocessableEntity, "Give a reason")
	refused.form("/erase/chosen").send("reason", "Libel", "confirm", "1").want(http.StatusOK, fmt.Sprintf("version %d: body", post.Version))
	admin.get(at(post.ID, "/history")).want(http.StatusOK, "Musings", "Second thoughts").lacks("First")

	whole := at(post.ID, "/erase")
	admin.get(whole).want(http.StatusOK, "cannot be undone").form(whole).send("reason", "Libel").want(http.StatusUnprocessableEntity, "Tick the box").
		form(whole).send("confirm", "1").want(http.StatusOK, "Text from 2 versions")
	admin.open(whole).send("reason", "Again", "confirm", "1").want(http.StatusOK, "Nothing was left to erase")
	admin.open(at(9999, "/erase")).send("reason", "Libel", "confirm", "1").want(http.StatusNotFound)
	admin.get(at(post.ID, "")).want(http.StatusOK, "no text", "A reply").lacks("Musings").lacks("thoughts")

	const anonymise = "/u/annabel/anonymise"
	form := admin.get("/u/annabel").follow("Anonymise this account").want(http.StatusOK, "cannot be undone").form(anonymise).
		send("reason", "Asked to").want(http.StatusUnprocessableEntity, "Tick the box").form(anonymise)
	before := site.Last()
	form.send("confirm", "1").want(http.StatusOK, "Anonymised")
	equal(t, "the log", logged(site, before), "user.erased Asked to")
	thread := admin.get(at(post.ID, "")).lacks("annabel")
	equal(t, "whether the reply is a former member's", strings.Contains(textOf(thread.post(reply.ID)), "Former member"), true)
	equal(t, "the links to authors", len(thread.all("data-link", "author")), 0)
	admin.get("/audit").want(http.StatusOK, "anonymised Former member").lacks("annabel")

	site.User("annabel")
	form.send().want(http.StatusOK, "Anonymised")
	admin.get("/u/annabel").want(http.StatusOK)
	admin.open("/u/admin/anonymise").send("reason", "Leaving", "confirm", "1").want(http.StatusConflict, "last admin")
}
