package pages_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
)

const public = "cadrec--r-cadrec--r-"

// member registers a user in a built-in group.
func member(site *testkit.Site, admin *testkit.Client, name string, group events.GroupID) *testkit.Client {
	user := site.User(name)
	admin.Member("PUT", group, user).Want(http.StatusNoContent)
	return user
}

func rewrite(user *testkit.Client, id events.EntryID, body string) events.Seq {
	return user.On(id, "PUT /body", testkit.JSON{"body": body}).Want(http.StatusOK).Entry().Version
}

func event(seq events.Seq) string { return fmt.Sprint("/audit/events/", seq) }

// logged gives the events after a position, each as its kind and any reason.
func logged(site *testkit.Site, after events.Seq) string {
	var all []string
	for _, e := range site.Events(after) {
		line := string(e.Kind)
		if e.Via.Override {
			line += " by override"
		}
		all = append(all, strings.TrimSpace(line+" "+e.Text[events.Reason].Value))
	}
	return strings.Join(all, "; ")
}

func TestEachToolIsForItsGroupAlone(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann := site.Admin(), site.User("ann")
	post := ann.Post(testkit.General, "Hello")
	visitors := map[string]*visitor{
		"anonymous": visit(t, site, nil), "author": visit(t, site, ann), "admin": visit(t, site, admin),
		"moderator": visit(t, site, member(site, admin, "mo", access.Moderators)),
		"auditor":   visit(t, site, member(site, admin, "aud", access.Auditors)),
	}
	before := site.Last()
	for path, allowed := range map[string]string{
		"/audit": "auditor", "/audit/export?format=csv": "auditor", event(post.Version): "auditor", fmt.Sprint("/audit/entries/", post.ID): "auditor",
		at(post.ID, "/moderate"): "moderator", "/erase": "", at(post.ID, "/erase"): "", "/u/ann/anonymise": "",
	} {
		for name, v := range visitors {
			want := http.StatusForbidden
			if name == allowed || name == "admin" {
				want = http.StatusOK
			}
			equal(t, "the status of "+path+" for the "+name, v.get(path).status, want)
		}
	}
	whole := fmt.Sprintf("reason=why&confirm=1&phrase=Hello&user=%d&chosen=%d:%d:body", ann.ID, post.ID, post.Version)
	for path, refused := range map[string]string{
		"/erase": "moderator", "/erase/chosen": "moderator", at(post.ID, "/erase"): "moderator", "/u/ann/anonymise": "moderator",
		event(post.Version): "moderator", at(post.ID, ""): "author", at(post.ID, "/history"): "author",
		at(post.ID, "/moderate"): "author", at(post.ID, "/moderate/lock"): "author", at(post.ID, "/moderate/delete"): "author",
	} {
		for _, name := range []string{"anonymous", "author", "auditor", refused} {
			equal(t, "the status of a POST to "+path+" by the "+name, visitors[name].request(http.MethodPost, path, whole).status, http.StatusForbidden)
		}
	}
	equal(t, "the log after reading and refusals", logged(site, before), "")

	for name, v := range visitors {
		thread := v.get(at(post.ID, ""))
		for link, offered := range map[string]bool{
			"/audit": name == "auditor", "/erase": false, at(post.ID, "/moderate"): name == "moderator", at(post.ID, "/history"): true,
		} {
			equal(t, "whether the "+name+" is offered "+link, len(thread.all("href", link)) > 0, offered || name == "admin")
		}
		equal(t, "whether the "+name+" is offered to anonymise", len(v.get("/u/ann").all("href", "/u/ann/anonymise")) > 0, name == "admin")
	}
	for _, path := range []string{event(9999), event(0), "/audit/events/x", "/audit/entries/9999", at(9999, "/history"), at(9999, "/moderate"), "/u/nobody/anonymise"} {
		visitors["admin"].get(path).want(http.StatusNotFound)
	}
}

func TestAPublishedDraftKeepsItsPastPrivate(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann := site.Admin(), site.User("ann")
	thread := ann.Post(testkit.General, "Anyone?")
	draft := admin.Post(thread.ID, "unmentionable", "title", "unspeakable", "permissions", "cadre---------------")
	admin.Direct(draft.ID, testkit.JSON{"title": "Fit title"})
	rewrite(admin, draft.ID, "Fit to print")
	published := admin.Direct(draft.ID, testkit.JSON{"permissions": "cadrec--rec--rec--re"}).Version
	rewrite(admin, draft.ID, "Fit to print, twice")
	reader := visit(t, site, member(site, admin, "aud", access.Auditors))

	paths := []string{at(draft.ID, "/history"), "/audit", "/audit/export?format=csv", "/audit/export?format=jsonl", fmt.Sprint("/audit/entries/", draft.ID)}
	for seq := thread.Version; seq <= published+1; seq++ {
		for _, id := range []events.EntryID{testkit.General, thread.ID, draft.ID} {
			paths = append(paths, at(id, fmt.Sprint("?at=", seq)), at(id, fmt.Sprint("?step=", seq-thread.Version+1)))
		}
		paths = append(paths, event(seq), at(draft.ID, fmt.Sprint("/revert?version=", seq)),
			at(draft.ID, fmt.Sprint("/history?from=", seq)), at(draft.ID, fmt.Sprint("/history?to=", seq)))
	}
	for _, path := range paths {
		if got := reader.get(path).lacks("unmentionable").lacks("unspeakable"); got.status >= http.StatusInternalServerError {
			t.Errorf("%s has status %d", path, got.status)
		}
	}
	reader.request(http.MethodPost, at(draft.ID, "/revert"), fmt.Sprint("version=", draft.Version)).want(http.StatusNotFound).lacks("unmentionable")
	reader.get("/audit?text=unmentionable").want(http.StatusOK, "No event matches")
	reader.get(event(draft.Version)).want(http.StatusOK, "The text is withheld").lacks(`name="reason"`)
	reader.get(event(published)).want(http.StatusOK, "The text before this event is withheld", "Fit to print")
	equal(t, "the versions that the reader has", len(reader.get(at(draft.ID, "/history")).all("data-version", "")), 2)
	reader.get(at(thread.ID, "?step=2")).want(http.StatusOK, "step 2 of 3", "Fit to print")
	visit(t, site, admin).get(at(draft.ID, fmt.Sprint("/history?from=", draft.Version))).want(http.StatusOK, "unmentionable", "unspeakable")
}

func TestHostileTextStaysTextInHistoryAndAudit(t *testing.T) {
	t.Parallel()
	const hostile = `"><marquee onstart=alert(1)>`
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("ann"), visit(t, site, site.Admin())
	post := ann.Post(testkit.General, "`"+hostile+"`", "title", hostile, "subtitle", hostile)
	edited := rewrite(ann, post.ID, "plain")
	overridden := admin.request(http.MethodPost, at(post.ID, "/history"), "reason="+url.QueryEscape(hostile))
	used := site.Last()

	for _, p := range []page{
		overridden, overridden.follow("As it was"), admin.get(event(used)), admin.get(event(edited)), admin.get("/audit"),
		admin.open("/audit").ask("actor", hostile, "kind", hostile, "text", hostile), admin.get(fmt.Sprint("/audit/entries/", post.ID)),
		admin.get(at(post.ID, fmt.Sprint("/history?from=", post.Version))), admin.get(at(post.ID, "/moderate")), admin.get(at(post.ID, "/erase")),
		visit(t, site, ann).get(at(post.ID, fmt.Sprint("/revert?version=", post.Version))),
		admin.open("/erase").send("phrase", hostile, "reason", hostile),
	} {
		p.lacks("<marquee").want(p.status, hostile)
		equal(t, "the inline styles of "+p.url.Path, len(p.all("style", "")), 0)
	}
}
