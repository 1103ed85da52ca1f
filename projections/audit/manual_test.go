package audit_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

func TestTheManualsQueries(t *testing.T) {
	engine := clickhouse.Start(t)
	s := testkit.Start(t, testkit.Options{ClickHouse: engine.DSN()})
	ann, bob := s.User("ann"), s.User("bob")
	page := ann.Post(0, "a rather long body").ID
	ann.Direct(page, JSON{"permissions": "cadre-------------re"})
	ann.On(page, "PUT /body", JSON{"body": "a rather longer body"}).Want(200)
	bob.On(page, "PUT /body", JSON{"body": "short"}).Want(200)
	ann.Member("DELETE", ann.Group("club", bob), ann).Want(204)
	s.Admin().On(ann.Inbox, "GET", nil, "Cadre-Override", "a complaint").Want(200)
	testkit.AwaitAudit(t, engine.DSN(), s.Last())

	manual, err := os.ReadFile("../../docs/audit.md")
	testkit.Check(t, err)
	queries := regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	// Each is a query's rows, with TIME for a date or a time. Entry 7 is bob's inbox, and user 2 is ann.
	want := []string{
		`(20,TIME,'entry.created',3,'Inbox',NULL)`,
		`(TIME,8,20)`,
		`('ann',1)('bob',1)`,
		`(TIME,3,2)`,
		`(TIME,1,'override.used',6,'entry','a complaint')`,
		`(TIME,8,3,2)`,
		`(8,TIME,2,'cadre---------------','cadre-------------re')`,
		`(8,TIME,3,20,5)`,
		`(2,[1])(3,[1])(4,[1])(5,[1])(6,[3])`,
		`(0)`,
	}
	if len(queries) != len(want) {
		t.Fatalf("the manual has %d queries", len(queries))
	}
	conn := testkit.ClickHouse(t, engine.DSN())
	for i, query := range queries {
		var rows []string
		testkit.Check(t, conn.QueryRow(t.Context(), "SELECT groupArray(toString(tuple(*))) FROM ("+query[1]+")").Scan(&rows))
		if got := regexp.MustCompile(`'\d{4}-[^']*'`).ReplaceAllString(strings.Join(rows, ""), "TIME"); got != want[i] {
			t.Errorf("%s gives %s, want %s", query[1], got, want[i])
		}
	}
}
