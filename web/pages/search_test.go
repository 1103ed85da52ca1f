package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

func TestSearchPage(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann := site.User("ann")
	thread := ann.Post(testkit.General, "opening", "title", "On <stout>").ID
	for i := range 21 {
		ann.Post(thread, fmt.Sprintf("Stout <i>number</i> %d", i))
	}
	ann.Post(thread, "secret stout", "permissions", "cadre---------------")

	visitor := visit(t, site, site.Anonymous())
	first := visitor.get("/").follow("Search").want(http.StatusOK).form("/search").ask("q", "STOUT").
		want(http.StatusOK, "22 results", "On <stout>", "Re: On <stout>", "Stout <i>number</i>").lacks("secret")
	if rest := first.follow("More results").want(http.StatusOK).lacks("More results"); strings.Count(rest.texts("mark"), "Stout") != 2 {
		t.Errorf("the second page marks %q", rest.texts("mark"))
	}
	visitor.get("/search?q=stout&under=3").want(http.StatusOK, "Nothing that you can read")
	kept := visitor.get("/search?q=stout&author=nobody").want(http.StatusNotFound, "No user has that name.").form("/search").values
	equal(t, "what was typed", kept.Get("q")+" "+kept.Get("author"), "stout nobody")
}
