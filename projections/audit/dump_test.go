package audit_test

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/stackexchange"
	"cadre/internal/testkit"
	"cadre/projections/audit"
)

// dumpRow is a row of any table of a dump.
type dumpRow struct {
	ID      string `xml:"Id,attr"`
	Post    string `xml:"PostId,attr"`
	Parent  string `xml:"ParentId,attr"`
	Kind    string `xml:"PostTypeId,attr"`
	Change  string `xml:"PostHistoryTypeId,attr"`
	User    string `xml:"UserId,attr"`
	Created string `xml:"CreationDate,attr"`
	Text    string `xml:"Text,attr"`
}

func readTable(t *testing.T, folder, name string) []dumpRow {
	data, err := os.ReadFile(filepath.Join(folder, name))
	testkit.Check(t, err)
	var table struct {
		Rows []dumpRow `xml:"row"`
	}
	testkit.Check(t, xml.Unmarshal(data, &table))
	return table.Rows
}

func (r dumpRow) line(kind string) string {
	return fmt.Sprintf("%s %s %s", r.Created, kind, strings.ReplaceAll(r.Text, "\r\n", "\n"))
}

func lines(records []audit.Record) (all []string) {
	for _, r := range records {
		text := r.Body
		if r.Kind == events.EntryDirected {
			text = r.Title
		}
		all = append(all, fmt.Sprintf("%s %s %s", r.At.Format("2006-01-02T15:04:05.000"), r.Kind, *text))
	}
	slices.Sort(all)
	return all
}

// expectations works out from the dump's tables each user's edits in 2016, and all that happened under each question.
func expectations(t *testing.T, folder string) (edits, threads map[string][]string) {
	edits, threads = map[string][]string{}, map[string][]string{}
	question := map[string]string{}
	for _, post := range readTable(t, folder, "Posts.xml") {
		question[post.ID] = map[string]string{"1": post.ID, "2": post.Parent}[post.Kind]
	}
	kinds := map[string]string{"2": "entry.commented", "5": "entry.edited", "8": "entry.edited", "4": "entry.directed", "7": "entry.directed"}
	for _, r := range readTable(t, folder, "PostHistory.xml") {
		if kind, q := kinds[r.Change], question[r.Post]; kind != "" && q != "" {
			threads[q] = append(threads[q], r.line(kind))
			if kind == "entry.edited" && r.User != "" && strings.HasPrefix(r.Created, "2016") {
				edits[r.User] = append(edits[r.User], r.line(kind))
			}
		}
	}
	for _, r := range readTable(t, folder, "Comments.xml") {
		threads[question[r.Post]] = append(threads[question[r.Post]], r.line("entry.commented"))
	}
	return edits, threads
}

func TestAnswersAboutARealSiteMatchItsDump(t *testing.T) {
	folder := testkit.SharedData(t, "stackexchange-beer")
	edits, threads := expectations(t, folder)
	onBothStores(t, func(t *testing.T, s *testkit.Site, _ string) {
		dump, err := stackexchange.Open(folder)
		testkit.Check(t, err)
		report, err := dump.Import(t.Context(), s.Committer, func(string, int64, int64) {})
		testkit.Check(t, err)
		testkit.Check(t, s.Publish(t.Context()))

		admin, users, questions := s.Admin(), 0, 0
		check := func(query string, want []string) {
			slices.Sort(want)
			if got := lines(all(admin, query, 200)); !slices.Equal(got, want) {
				t.Errorf("%s gives %d events, and the dump has %d", query, len(got), len(want))
			}
		}
		for _, e := range s.Events(0) {
			key := strings.FieldsFunc(e.Via.Import+"///.", func(c rune) bool { return c == '/' || c == '@' })
			switch {
			case e.Kind == events.UserRegistered && len(key) > 3 && key[2] == "user" && edits[key[3]] != nil:
				users++
				check(fmt.Sprintf("actor=%d&kind=entry.edited&from=2016-01-01T00:00:00Z&to=2017-01-01T00:00:00Z", e.User), edits[key[3]])
			case e.Kind == events.EntryCommented && *e.Data.Parent == report.Board && len(threads[key[3]]) >= 20:
				questions++
				check(fmt.Sprint("subtree=", e.Entry), threads[key[3]])
			}
		}
		if users != len(edits) || questions < 10 {
			t.Errorf("checked %d of %d editors, and %d questions", users, len(edits), questions)
		}
		admin.Do("GET /audit/activity?kind=entry.edited", nil).Want(200, `"total":1429`, `"unit":"month"`, `"start":"2014-01-01T00:00:00Z"`)
		t.Logf("checked %d editors and %d questions", users, questions)
	})
}
