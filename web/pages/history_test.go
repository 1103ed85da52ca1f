package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/testkit"
)

// repeat has a user carry out many commands at once.
func repeat(t *testing.T, site *testkit.Site, user *testkit.Client, times int, command func(i int) commands.Command) {
	t.Helper()
	requests := make([]commands.Request, times)
	for i := range requests {
		requests[i] = commands.Request{Actor: user.ID, Command: command(i)}
	}
	for _, outcome := range site.Committer.DoAll(t.Context(), requests) {
		testkit.Check(t, outcome.Err)
	}
	testkit.Check(t, site.Entries.Wait(t.Context(), site.Last()))
}

func TestHistoryComparesAnyTwoVersionsAndReverts(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	asAnn, stranger := visit(t, site, ann), visit(t, site, nil)
	post := ann.Post(testkit.General, "A pale ale")
	rewrite(ann, post.ID, "A dark ale")

	history := stranger.get(at(post.ID, "")).follow("History").want(http.StatusOK, "Edited by ann").lacks("Revert")
	equal(t, "what was removed", history.texts("del"), "pale")
	equal(t, "what was added", history.texts("ins"), "dark")
	equal(t, "the first version's text", history.follow("Changes").texts("ins"), "A pale ale")

	back := at(post.ID, "/revert")
	stranger.get(fmt.Sprint(back, "?version=", post.Version)).want(http.StatusForbidden)
	stranger.request(http.MethodPost, back, fmt.Sprint("version=", post.Version)).want(http.StatusForbidden)
	asAnn.get(back).want(http.StatusUnprocessableEntity, "Name the version")
	offer := asAnn.get(at(post.ID, "/history")).follow("Revert to this").want(http.StatusOK)
	equal(t, "what a revert would add", offer.texts("ins"), "pale")
	before := site.Last()
	offer.form(back).send().want(http.StatusOK, "History")
	offer.form(back).send().want(http.StatusOK)
	equal(t, "the log after a revert that was sent twice", logged(site, before), "entry.edited")
	equal(t, "the body", ann.Get(post.ID).Body, "A pale ale")

	repeat(t, site, ann, 60, func(i int) commands.Command {
		return commands.Edit{Entry: post.ID, Body: fmt.Sprint("A brew", i, " ale")}
	})
	first := stranger.get(at(post.ID, "/history"))
	second := first.form(at(post.ID, "/history")).ask("from", fmt.Sprint(post.Version), "turn", valueOf(first.one("data-rel", "next"), "value"))
	equal(t, "the versions on two pages", len(first.all("data-version", ""))+len(second.all("data-version", "")), 63)
	across := second.form(at(post.ID, "/history")).ask("to", fmt.Sprint(site.Last())).want(http.StatusOK, "on another page")
	equal(t, "the change across pages", across.texts("del")+" to "+across.texts("ins"), "pale to brew59")
	stranger.get(at(post.ID, "/history?from=x")).want(http.StatusBadRequest)
}

func TestAThreadAsItWasIsReadOnlyAndPagesAtThatPosition(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	asAnn := visit(t, site, ann)
	thread := ann.Post(testkit.General, "Old words", "title", "Old title").ID
	replies := grow(t, site, ann, thread, 55, true)
	then := fmt.Sprint("?at=", site.Last())
	rewrite(ann, thread, "New words")
	rewrite(ann, replies[54], "New ending")
	ann.Direct(replies[49], testkit.JSON{"parent": thread})
	ann.On(replies[53], "DELETE", nil).Want(http.StatusOK)
	ann.Post(testkit.General, "", "title", "New thread")

	past := asAnn.get(at(testkit.General, then)).want(http.StatusOK, "As it was").lacks("New thread").follow("Old title")
	past.want(http.StatusOK, "As it was", "Old words", "step 56 of 60").lacks("data-watch").lacks("<textarea").lacks(at(thread, "/edit"))
	rest := past.follow("More replies").want(http.StatusOK, "As it was").lacks("New ending")
	for _, id := range []events.EntryID{replies[50], replies[53], replies[54]} {
		equal(t, "a late reply's depth", valueOf(rest.post(id), "data-depth"), "6")
	}
	rest.follow("First").want(http.StatusOK, "Old words")
	present := rest.follow("Back to the present").want(http.StatusOK, "New words").lacks("As it was")

	start := present.follow("Play back from the start").want(http.StatusOK, "step 1 of 60", "No replies yet")
	equal(t, "the replies at the third step", strings.Count(textOf(start.form(at(thread, "")).ask("step", "3").root), "filler"), 2)
	asAnn.get(at(thread, "?step=999")).want(http.StatusOK, "step 60 of 60", "New words")
	asAnn.get("/"+then).want(http.StatusOK, "As it was").follow("General").want(http.StatusOK, "As it was")
	asAnn.get(at(thread, "?at=1")).want(http.StatusNotFound)
	asAnn.get(at(thread, "?at=99999")).want(http.StatusUnprocessableEntity, "not on the log")
	asAnn.get(at(thread, "?at=-1")).want(http.StatusBadRequest)
}
