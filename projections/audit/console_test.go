package audit_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
	"cadre/projections/audit"
)

type JSON = testkit.JSON

// onBothStores runs one test on a site with each kind of audit log.
func onBothStores(t *testing.T, test func(t *testing.T, s *testkit.Site, store string)) {
	t.Run("sqlite", func(t *testing.T) { test(t, testkit.Start(t, testkit.Options{}), "sqlite") })
	t.Run("clickhouse", func(t *testing.T) {
		test(t, testkit.Start(t, testkit.Options{ClickHouse: clickhouse.Start(t).DSN()}), "clickhouse")
	})
}

// all pages through a query.
func all(c *testkit.Client, query string, limit int, headers ...string) (records []audit.Record) {
	for next, first := "", true; first || next != ""; first = false {
		var page audit.Page
		c.Do(fmt.Sprintf("GET /audit?limit=%d&cursor=%s&%s", limit, next, query), nil, headers...).Want(200).Into(&page)
		records, next = append(records, page.Items...), page.Next
	}
	return records
}

func seqs(records []audit.Record) (seqs []events.Seq) {
	for _, r := range records {
		seqs = append(seqs, r.Seq)
	}
	return seqs
}

func TestFiltersPagesAndCounts(t *testing.T) {
	onBothStores(t, func(t *testing.T, s *testkit.Site, store string) {
		admin, ann, auditor := s.Admin(), s.User("ann"), s.User("audrey")
		admin.Member("PUT", access.Auditors, auditor).Want(204)
		thread := ann.Post(testkit.General, `100% 'Ünïcode' \ ? $1 {db}`, "title", "Thread")
		reply := admin.Post(thread.ID, "reply to ünÏcode")
		secret := ann.Post(reply.ID, "secret ünïcode", "permissions", "cadre---------------")
		edit := ann.On(thread.ID, "PUT /body", JSON{"body": "edited"}).Entry()
		held := admin.On(thread.ID, "PATCH", JSON{"priority": -1}, "Cadre-Override", "off topic").Entry()
		elsewhere := ann.Post(testkit.General, "ΟΔΟΣ İstanbul\n"+strings.Repeat("long ", 30))

		for query, want := range map[string][]events.Seq{
			fmt.Sprint("entry=", thread.ID):                          {held.Version, edit.Version, thread.Version},
			fmt.Sprint("subtree=", reply.ID):                         {secret.Version, reply.Version},
			fmt.Sprint("subtree=", thread.ID, "&actor=", ann.ID):     {edit.Version, secret.Version, thread.Version},
			"kind=entry.edited":                                      {edit.Version},
			"actor=0&kind=site.founded":                              {1},
			"overrides=true":                                         {held.Version},
			"text=OFF+TOPIC":                                         {held.Version},
			"text=" + url.QueryEscape("ÜNÏCODE"):                     {reply.Version, thread.Version},
			"text=" + url.QueryEscape(`% 'ünïcode' \ ? $1 {db}`):     {thread.Version},
			"text=" + url.QueryEscape("' OR 1=1 --"):                 nil,
			"text=" + url.QueryEscape("ΟΔΟΣ İstanbul\nLONG"):         {elsewhere.Version},
			"text=" + strings.Repeat("long+", 31):                    nil,
			"subtree=999":                                            nil,
			"to=0001-01-02":                                          nil,
			"kind=entry.edited&from=0001-01-02&to=9999-01-01T00:00":  {edit.Version},
			"kind=entry.edited&from=" + edit.Date.Format(nanoLayout): {edit.Version},
			"kind=entry.edited&to=" + edit.Date.Format(nanoLayout):   nil,
		} {
			for _, limit := range []int{1, 50} {
				if got := seqs(all(auditor, query, limit)); !slices.Equal(got, want) {
					t.Errorf("%s gives %v, want %v", query, got, want)
				}
			}
			var activity audit.Activity
			if auditor.Do("GET /audit/activity?"+query, nil).Want(200).Into(&activity); activity.Total != int64(len(want)) {
				t.Errorf("%s counts %d, want %d", query, activity.Total, len(want))
			}
		}
		auditor.Do(fmt.Sprint("GET /audit/activity?subtree=", thread.ID), nil).Want(200, `"unit":"hour"`,
			fmt.Sprintf(`"editors":[{"id":%d,"name":"ann","count":3},{"id":1,"name":"admin","count":2}]`, ann.ID),
			fmt.Sprintf(`"entries":[{"id":%d,"name":"Thread","count":3},`, thread.ID))
		auditor.Do("GET /audit?limit=1", nil).Want(200, fmt.Sprintf(`"store":"%s","seq":%d,"behind":0`, store, s.Last()))

		auditor.Do(fmt.Sprint("GET /audit/events/", edit.Version), nil).Want(200, `{"op":"added","text":"edited"}`)
		var detail audit.Detail
		auditor.Do(fmt.Sprint("GET /audit/events/", held.Version), nil).Want(200).Into(&detail)
		if detail.Before.Priority != 0 || detail.After.Priority != -1 || !detail.After.Held || *detail.Event.Reason != "off topic" {
			t.Errorf("the override opens as %+v", detail)
		}

		hidden := fmt.Sprint("entry=", secret.ID, "&kind=entry.commented")
		if r := all(admin, hidden, 50)[0]; !r.Withheld || r.Body != nil || *r.Set.Permissions != secret.Permissions || r.Hash != s.Events(r.Seq - 1)[0].Hash {
			t.Errorf("a private post shows as %+v", r)
		}
		if r := all(admin, hidden, 50, "Cadre-Override", "a complaint")[0]; *r.Body != secret.Body {
			t.Errorf("by override it shows as %+v", r)
		}
		admin.Do(fmt.Sprint("GET /audit/events/", secret.Version), nil, "Cadre-Override", "a complaint").Want(200, secret.Body)
		if used := all(auditor, "kind=override.used", 50); len(used) != 2 || used[0].Entry != secret.ID || used[1].Read != "audit" {
			t.Errorf("the overrides show as %+v", used)
		}
		auditor.Do("GET /audit", nil, "Cadre-Override", "curious").Want(403)

		for _, route := range []string{"", "?format=csv", "/activity", "/events/1"} {
			ann.Do("GET /audit"+route, nil).Want(403)
			s.Anonymous().Do("GET /audit"+route, nil).Want(403)
		}
		for _, query := range []string{"actor=ann", "from=yesterday", "kind=%27", "limit=201", "cursor=x", "format=xls", "overrides=maybe", "text=%ff"} {
			auditor.Do("GET /audit?"+query, nil).Want(422)
		}
		auditor.Do("GET /audit/events/9999", nil).Want(404)
	})
}

const nanoLayout = "2006-01-02T15:04:05.999999999Z"

func TestExportsHoldEveryEventAndNoFormula(t *testing.T) {
	onBothStores(t, func(t *testing.T, s *testkit.Site, _ string) {
		admin := s.Admin()
		bodies := []string{"=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "\n=1", "＝1", "'quoted", "plain, \"text\"\nover lines"}
		for _, body := range bodies {
			admin.Post(testkit.General, body)
		}
		sheet, err := csv.NewReader(strings.NewReader(admin.Do("GET /audit?format=csv", nil).Want(200).Body)).ReadAll()
		testkit.Check(t, err)
		if len(sheet) != int(s.Last())+1 {
			t.Fatalf("%d rows for %d events", len(sheet), s.Last())
		}
		column := slices.Index(sheet[0], "body")
		for i, body := range bodies {
			want := "'" + body
			if i == len(bodies)-1 {
				want = body
			}
			if got := sheet[len(bodies)-i][column]; got != want {
				t.Errorf("the cell is %q, want %q", got, want)
			}
		}

		next := s.Last()
		for line := range strings.Lines(admin.Do("GET /audit?format=jsonl", nil).Want(200).Body) {
			var r audit.Record
			if testkit.Check(t, json.Unmarshal([]byte(line), &r)); r.Seq != next {
				t.Fatalf("event %d in place of %d", r.Seq, next)
			}
			next--
		}
		if next != 0 {
			t.Errorf("the export stops before event %d", next)
		}
	})
}

func TestTheConsoleSaysWhenClickHouseIsDownOrHoldsAnotherSite(t *testing.T) {
	engine := clickhouse.Start(t)
	first := testkit.Start(t, testkit.Options{ClickHouse: engine.DSN()})
	first.User("ann")
	testkit.AwaitAudit(t, engine.DSN(), first.Last())
	first.Stop()

	admin := testkit.Start(t, testkit.Options{ClickHouse: engine.DSN()}).Admin()
	admin.Do("GET /audit", nil).Want(503, "cadre replay audit")
	engine.Kill()
	admin.Do("GET /audit", nil).Want(503, "clickhouse, is out of reach")
}
