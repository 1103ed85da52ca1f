package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

func TestAnAuditorFiltersPagesAndDownloads(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("ann"), visit(t, site, site.Admin())
	thread := ann.Post(testkit.General, "A pale ale", "title", "Ales").ID
	edited := rewrite(ann, thread, "A dark ale")
	grow(t, site, ann, thread, 55, false)
	lock := admin.get(at(thread, "/moderate")).form(at(thread, "/moderate/lock"))
	lock.values.Del("recursive")
	lock.send("reason", "Heated").want(http.StatusOK)
	locked := site.Last()
	listed := func(p page) int { return len(p.want(http.StatusOK).all("data-event", "")) }
	filter := func(fields ...string) page { return admin.open("/audit").ask(fields...) }

	console := admin.get("/").follow("Audit").want(http.StatusOK, "Answered by SQLite", "up to date", "admin changed the permissions of Ales Override", "Reason: Heated")
	for want, fields := range map[int][]string{
		0: {"to", "2001-01-01"}, 1: {"overrides", "true"}, 2: {"entry", fmt.Sprint(thread), "actor", "ANN"}, 3: {"entry", fmt.Sprint(thread), "from", "2001-01-01"},
	} {
		equal(t, fmt.Sprint("the events for ", fields), listed(filter(fields...)), want)
	}
	filter("actor", fmt.Sprint(ann.ID), "kind", "entry.edited", "text", "DARK").want(http.StatusOK, "1 event", "ann edited Ales")
	under := filter("subtree", fmt.Sprint(thread)).want(http.StatusOK, "58 events")
	equal(t, "the events on two pages", listed(under)+listed(under.follow("Older events")), 58)
	under.follow("ann").want(http.StatusOK, "57 events")
	equal(t, "the events of the busiest entry", listed(console.follow("Ales")), 3)

	total := 0
	for _, bar := range under.all("tabindex", "-1") {
		var count int
		_, err := fmt.Sscan(textOf(admin.get(valueOf(bar, "href")).one("id", "activity")), &count)
		testkit.Check(t, err)
		total += count
	}
	equal(t, "the events behind the bars", total, 58)

	sheet := under.follow("Download CSV").want(http.StatusOK)
	equal(t, "the sheet's start", sheet.source[:11], "\uFEFFseq,kind")
	equal(t, "the sheet's lines", strings.Count(sheet.source, "\n"), 59)
	equal(t, "the JSON lines", strings.Count(under.follow("Download JSON Lines").source, "\n"), 58)
	admin.get("/audit/export?format=pdf").want(http.StatusUnprocessableEntity, "csv or jsonl")

	for field, cause := range map[string]string{"from": "must be a time", "entry": "must be a number", "actor": "No user has the name"} {
		refused := filter(field, "yesterday", "text", "kept").want(http.StatusUnprocessableEntity, cause).form("/audit").values
		equal(t, "what was typed", refused.Get(field)+refused.Get("text"), "yesterdaykept")
	}

	opened := admin.get(event(edited)).want(http.StatusOK, site.Events(edited - 1)[0].Hash, site.Events(edited - 1)[0].Prev)
	equal(t, "the change", opened.texts("del")+" to "+opened.texts("ins"), "pale to dark")
	equal(t, "the properties", admin.get(event(locked)).texts("td"), public+"|--dre---r---dre---r-|no|yes")
	for seq := range locked {
		if e := site.Events(seq)[0]; e.Entry <= thread {
			admin.get(event(e.Seq)).want(http.StatusOK, string(e.Kind)).lacks("{user}").lacks("{group}")
		}
	}
}

func TestTheTimelineSaysWhoCouldSee(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, bob, admin := site.User("ann"), site.User("bob"), visit(t, site, site.Admin())
	club := ann.Group("club")
	post := ann.Post(0, "Minutes", "title", "Agenda", "group", club, "permissions", "cadre-----c--r------").ID
	ann.Member("PUT", club, bob).Want(http.StatusNoContent)
	ann.Member("DELETE", club, bob).Want(http.StatusNoContent)
	path := fmt.Sprint("/audit/entries/", post)

	admin.get(path).want(http.StatusOK, "ann created it", "bob joined the group club", "The group club bobYesreply", "Anyone else signed inNo").lacks("Agenda")
	equal(t, "what Bob could do", admin.open(path).ask("user", "bob").texts("td"), "No|–|Yes|reply|No|–")
	for _, unknown := range []string{"nobody", "999"} {
		equal(t, "what was typed", admin.open(path).ask("user", unknown).want(http.StatusUnprocessableEntity, unknown).form(path).values.Get("user"), unknown)
	}

	repeat(t, site, ann, 52, func(i int) commands.Command {
		return commands.Direct{Entry: post, Permissions: new([]string{public, private}[i%2])}
	})
	first := admin.open(path).ask("user", "bob")
	later := first.follow("Later periods")
	equal(t, "the periods on two pages", len(first.all("data-period", ""))+len(later.all("data-period", "")), 55)
	equal(t, "the person on the later page", later.form(path).values.Get("user"), "bob")
}

func TestTheConsoleSaysThatClickHouseIsDown(t *testing.T) {
	t.Parallel()
	store := clickhouse.Start(t)
	site := testkit.Start(t, testkit.Options{ClickHouse: store.DSN()})
	admin := visit(t, site, site.Admin())
	testkit.AwaitAudit(t, store.DSN(), site.Last())
	admin.get("/audit").want(http.StatusOK, "Answered by ClickHouse")

	store.Kill()
	down := admin.get("/audit?text=kept").want(http.StatusServiceUnavailable, "ClickHouse, is out of reach", "No event is lost")
	equal(t, "what was typed", down.form("/audit").values.Get("text"), "kept")
}
