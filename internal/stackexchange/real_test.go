package stackexchange_test

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

// plainRow is a row of any table as encoding/xml reads it, sharing no code with the importer.
type plainRow struct {
	ID          string `xml:"Id,attr"`
	PostType    string `xml:"PostTypeId,attr"`
	HistoryType string `xml:"PostHistoryTypeId,attr"`
	Parent      string `xml:"ParentId,attr"`
	Post        string `xml:"PostId,attr"`
	Date        string `xml:"CreationDate,attr"`
	Owner       string `xml:"OwnerUserId,attr"`
	OwnerName   string `xml:"OwnerDisplayName,attr"`
	User        string `xml:"UserId,attr"`
	UserName    string `xml:"UserDisplayName,attr"`
	DisplayName string `xml:"DisplayName,attr"`
	Title       string `xml:"Title,attr"`
	Text        string `xml:"Text,attr"`
}

// plainRows gives a table in time order.
func plainRows(t *testing.T, folder, name string) []plainRow {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	testkit.Check(t, err)
	var table struct {
		Rows []plainRow `xml:"row"`
	}
	testkit.Check(t, xml.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &table))
	slices.SortStableFunc(table.Rows, func(a, b plainRow) int { return cmp.Compare(a.Date, b.Date) })
	return table.Rows
}

// life is all that happened to a post or comment.
type life struct {
	parent         string
	title, body    string
	titles, bodies []string
}

func (l *life) setTitle(when, who, text string) {
	l.title, l.titles = text, append(l.titles, when+"|"+who+"|"+text)
}

func (l *life) setBody(when, who, text string) {
	l.body = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	l.bodies = append(l.bodies, when+"|"+who+"|"+l.body)
}

// livesInDump gives each life by a name such as "post/7", and the number of people in them.
func livesInDump(t *testing.T, folder string) (map[string]*life, int) {
	profiles, people := map[string]string{}, map[string]bool{}
	for _, r := range plainRows(t, folder, "Users.xml") {
		profiles[r.ID] = r.DisplayName
	}
	who := func(id, name string) string {
		if id+name == "" {
			return ""
		}
		person := id + ":" + cmp.Or(profiles[id], name)
		people[person] = true
		return person
	}

	lives, posts := map[string]*life{}, map[string]plainRow{}
	for _, r := range plainRows(t, folder, "Posts.xml") {
		if parent, ok := map[string]string{"1": "board", "2": "post/" + r.Parent}[r.PostType]; ok {
			lives["post/"+r.ID], posts[r.ID] = &life{parent: parent}, r
		}
	}
	for _, r := range plainRows(t, folder, "PostHistory.xml") {
		switch l, p := lives["post/"+r.Post], posts[r.Post]; {
		case l == nil:
		case r.HistoryType == "1":
			l.setTitle(p.Date, who(p.Owner, p.OwnerName), r.Text)
		case r.HistoryType == "2":
			l.setBody(p.Date, who(p.Owner, p.OwnerName), r.Text)
		case r.HistoryType == "4", r.HistoryType == "7":
			l.setTitle(r.Date, who(r.User, r.UserName), r.Text)
		case r.HistoryType == "5", r.HistoryType == "8":
			l.setBody(r.Date, who(r.User, r.UserName), r.Text)
		}
	}
	for id, p := range posts {
		if last := lives["post/"+id].title; last != p.Title {
			t.Errorf("post %s is titled %q, and its history ends with %q", id, p.Title, last)
		}
	}
	for _, r := range plainRows(t, folder, "Comments.xml") {
		lives["comment/"+r.ID] = &life{parent: "post/" + r.Post}
		lives["comment/"+r.ID].setBody(r.Date, who(r.User, r.UserName), r.Text)
	}
	return lives, len(people)
}

// livesOnLog gives the lives under a board as livesInDump does, and each entry's name.
func livesOnLog(t *testing.T, all []*events.Event, board events.EntryID) (map[string]*life, map[events.EntryID]string) {
	lives, names, people := map[string]*life{}, map[events.EntryID]string{board: "board"}, map[events.UserID]string{}
	for i, e := range all {
		if i > 0 && e.At.Before(all[i-1].At) {
			t.Errorf("event %d happened before the one ahead of it", e.Seq)
		}
		var site, id int
		if e.Kind == events.UserRegistered {
			people[e.User] = ":" + e.Text[events.DisplayName].Value
			if _, err := fmt.Sscanf(e.Via.Import, "stackexchange/%d/user/%d", &site, &id); err == nil {
				people[e.User] = fmt.Sprint(id, people[e.User])
			}
		}
		if e.Kind == events.EntryCommented && e.Entry != board {
			name, _, _ := strings.Cut(strings.SplitN(e.Via.Import, "/", 3)[2], "@")
			names[e.Entry], lives[name] = name, &life{parent: names[*e.Data.Parent]}
		}
		l, when := lives[names[e.Entry]], e.At.Format("2006-01-02T15:04:05.000")
		if l != nil && e.HasText(events.Title) {
			l.setTitle(when, people[e.Actor], e.Text[events.Title].Value)
		}
		if l != nil && e.HasText(events.Body) {
			l.setBody(when, people[e.Actor], e.Text[events.Body].Value)
		}
	}
	return lives, names
}

// Both dumps go into one site, where their row ids overlap.
func TestRealDumpsMatchAPlainReading(t *testing.T) {
	site := start(t)
	for _, c := range []struct {
		name                                          string
		questions, answers, comments, revisions, wiki int
	}{
		{"stackexchange-conlang-meta", 54, 115, 230, 95, 8},
		{"stackexchange-beer", 1029, 2277, 3509, 1429, 165},
	} {
		folder, before := testkit.SharedData(t, c.name), site.Last()
		report := run(t, open(t, folder), site)
		want, people := livesInDump(t, folder)
		got, names := livesOnLog(t, site.Events(before), report.Board)

		titles := 0
		for name, l := range want {
			titles += max(len(l.titles)-1, 0)
			if g := got[name]; g == nil || g.parent != l.parent || !slices.Equal(g.bodies, l.bodies) || !slices.Equal(g.titles, l.titles) {
				t.Fatalf("%s: %s is %+v, want %+v", c.name, name, g, l)
			}
		}
		entries := c.questions + c.answers + c.comments
		wantCounts(t, report, counts{entries: entries, revisions: c.revisions, titles: titles, users: people, skipped: c.wiki})
		if report.Questions != c.questions || report.Answers != c.answers || len(got) != entries || len(report.Warnings) > 0 {
			t.Errorf("%s has %d entries on the log:\n%s", c.name, len(got), report)
		}

		testkit.Check(t, site.Settle(t.Context()))
		visitor, seen := site.Anonymous(), 0
		for cursor, more := "", true; more; more = cursor != "" {
			page := visitor.Do(fmt.Sprintf("GET /entries/%d/thread?limit=200&cursor=%s", report.Board, cursor), nil).Page()
			for _, e := range page.Items {
				if l := want[names[e.ID]]; e.Body != l.body || e.Title != l.title {
					t.Fatalf("%s: a visitor reads %s as %q, %q", c.name, names[e.ID], e.Title, e.Body)
				}
			}
			cursor, seen = page.Next, seen+len(page.Items)
		}
		if seen != entries {
			t.Errorf("%s: a visitor sees %d of %d entries", c.name, seen, entries)
		}

		again := run(t, open(t, folder), site)
		wantCounts(t, again, counts{skipped: c.wiki, present: entries + c.revisions + titles})
		if again.Board != report.Board || site.Last() != report.Seq {
			t.Errorf("%s: a second run wrote %d events, to board %d", c.name, site.Last()-report.Seq, again.Board)
		}
	}
}
