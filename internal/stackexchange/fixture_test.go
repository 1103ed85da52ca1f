package stackexchange_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/stackexchange"
	"cadre/internal/testkit"
)

// files is a dump: the contents of each file by its name.
type files map[string]string

// tea is a small dump with every kind of row. Its rows are not in time order.
func tea() files {
	return files{
		"Users.xml": document("users",
			`Id="-1" CreationDate="2008-07-31T00:00:00.000" DisplayName="Community"`,
			`Id="1" CreationDate="2020-01-01T09:00:00.000" DisplayName="Zoë"`,
			`Id="2" CreationDate="2020-01-01T09:01:00.000" DisplayName="Sam"`,
			`Id="3" CreationDate="2020-01-01T09:02:00.000" DisplayName="Sam"`,
			`Id="4" CreationDate="2020-01-01T09:03:00.000" DisplayName="Lurker"`),
		"Posts.xml": document("posts",
			`Id="1" PostTypeId="1" CreationDate="2020-01-01T10:00:00.123" OwnerUserId="1" Title="How hot?" Body="&lt;p&gt;Third&lt;/p&gt;" ContentLicense="CC BY-SA 4.0"`,
			`Id="2" PostTypeId="2" ParentId="1" CreationDate="2020-01-01T10:10:00.000" OwnerUserId="2" Body="&lt;p&gt;80°&lt;/p&gt;" ContentLicense="CC BY-SA 3.0"`,
			`Id="3" PostTypeId="1" CreationDate="2020-01-01T10:30:00.000" OwnerDisplayName="Gone Away" Title="Milk?" Body="&lt;p&gt;Or not&lt;/p&gt;"`,
			`Id="4" PostTypeId="5" CreationDate="2020-01-01T10:40:00.000" OwnerUserId="4" Body="wiki"`),
		"PostHistory.xml": document("posthistory",
			`Id="1" PostHistoryTypeId="2" PostId="1" CreationDate="2020-01-01T10:00:00.123" UserId="1" Text="First"`,
			`Id="2" PostHistoryTypeId="1" PostId="1" CreationDate="2020-01-01T10:00:00.123" UserId="1" Text="how hot"`,
			`Id="3" PostHistoryTypeId="3" PostId="1" CreationDate="2020-01-01T10:00:00.123" UserId="1" Text="&lt;green&gt;"`,
			`Id="4" PostHistoryTypeId="2" PostId="2" CreationDate="2020-01-01T10:10:00.000" UserId="3" Text="80° &amp; &quot;no&quot; more&#xD;&#xA;&gt; &#x1F375;"`,
			`Id="9" PostHistoryTypeId="8" PostId="1" CreationDate="2020-01-01T10:50:00.000" UserId="1" Text="Third"`,
			`Id="5" PostHistoryTypeId="5" PostId="1" CreationDate="2020-01-01T10:20:00.000" UserId="3" Text="Second"`,
			`Id="6" PostHistoryTypeId="4" PostId="1" CreationDate="2020-01-01T10:20:00.000" UserId="3" Text="How hot?"`,
			`Id="7" PostHistoryTypeId="2" PostId="3" CreationDate="2020-01-01T10:30:00.000" UserDisplayName="Gone Away" Text="Or not"`,
			`Id="8" PostHistoryTypeId="1" PostId="3" CreationDate="2020-01-01T10:30:00.000" UserDisplayName="Gone Away" Text="Milk?"`,
			`Id="10" PostHistoryTypeId="5" PostId="4" CreationDate="2020-01-01T10:45:00.000" UserId="4" Text="wiki"`),
		"Comments.xml": document("comments",
			`Id="1" PostId="1" Text="Which tea?" CreationDate="2020-01-01T10:05:00.000" UserId="2"`,
			`Id="2" PostId="2" Text="Thanks" CreationDate="2020-01-01T10:25:00.000" UserDisplayName="Gone Away"`,
			`Id="3" PostId="3" Text="Never" CreationDate="2020-01-01T10:55:00.000"`),
	}
}

// teaStory is what importing tea logs.
var teaStory = []string{
	`10:00 Zoë posts "how hot" "First" under the board`,
	`10:05 Sam posts "" "Which tea?" under "First"`,
	`10:10 Sam posts "" "80° & \"no\" more\n> 🍵" under "First"`,
	`10:20 Sam edits "First" to "Second"`,
	`10:20 Sam retitles "First" to "How hot?"`,
	`10:25 Gone Away posts "" "Thanks" under "80° & \"no\" more\n> 🍵"`,
	`10:30 Gone Away posts "Milk?" "Or not" under the board`,
	`10:50 Zoë edits "First" to "Third"`,
	`10:55 nobody posts "" "Never" under "Or not"`,
}

func document(root string, rows ...string) string {
	return fmt.Sprintf("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<%s>\n%s</%[1]s>", root, lines(rows))
}

func lines(rows []string) string {
	var out strings.Builder
	for _, row := range rows {
		fmt.Fprintf(&out, "  <row %s />\n", row)
	}
	return out.String()
}

// with gives a copy in which the first old of one file is replaced.
func (f files) with(name, old, replacement string) files {
	if !strings.Contains(f[name], old) {
		panic(name + " does not hold " + old)
	}
	changed := maps.Clone(f)
	changed[name] = strings.Replace(f[name], old, replacement, 1)
	return changed
}

// plus gives a copy with more rows at the end of one file.
func (f files) plus(name string, rows ...string) files {
	return f.with(name, "</", lines(rows)+"</")
}

// without gives a copy in which one file lacks the lines that hold some text.
func (f files) without(name, text string) files {
	kept := slices.DeleteFunc(strings.Split(f[name], "\n"), func(line string) bool { return strings.Contains(line, text) })
	return f.with(name, f[name], strings.Join(kept, "\n"))
}

// each gives a copy with every file converted.
func (f files) each(convert func(string) string) files {
	changed := files{}
	for name, text := range f {
		changed[name] = convert(text)
	}
	return changed
}

func (f files) write(t *testing.T, name string) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), name)
	testkit.Check(t, os.Mkdir(folder, 0o700))
	for name, text := range f {
		testkit.Check(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return folder
}

func (f files) open(t *testing.T) *stackexchange.Dump {
	t.Helper()
	return open(t, f.write(t, "tea.stackexchange.com"))
}

func (f files) into(t *testing.T, site *testkit.Site) stackexchange.Report {
	t.Helper()
	return run(t, f.open(t), site)
}

func open(t *testing.T, folder string) *stackexchange.Dump {
	t.Helper()
	dump, err := stackexchange.Open(folder)
	testkit.Check(t, err)
	return dump
}

func run(t *testing.T, dump *stackexchange.Dump, site *testkit.Site) stackexchange.Report {
	t.Helper()
	report, err := dump.Import(t.Context(), site.Committer, nil)
	testkit.Check(t, err)
	return report
}

func start(t *testing.T) *testkit.Site {
	t.Helper()
	return testkit.Start(t, testkit.Options{NoAdmin: true})
}

// story tells what the log holds under a board, naming each entry by its first body.
func story(site *testkit.Site, board events.EntryID) (told []string) {
	people := map[events.UserID]string{0: "nobody"}
	entries := map[events.EntryID]string{board: "the board"}
	for _, e := range site.Events(0) {
		title, body := e.Text[events.Title].Value, e.Text[events.Body].Value
		who := e.At.Format("15:04 ") + people[e.Actor]
		switch {
		case e.Kind == events.UserRegistered:
			people[e.User] = e.Text[events.DisplayName].Value
		case e.Kind == events.EntryCommented && entries[*e.Data.Parent] != "":
			entries[e.Entry] = fmt.Sprintf("%q", body)
			told = append(told, fmt.Sprintf("%s posts %q %q under %s", who, title, body, entries[*e.Data.Parent]))
		case e.Entry == board || entries[e.Entry] == "":
		case e.Kind == events.EntryEdited:
			told = append(told, fmt.Sprintf("%s edits %s to %q", who, entries[e.Entry], body))
		case e.Kind == events.EntryDirected:
			told = append(told, fmt.Sprintf("%s retitles %s to %q", who, entries[e.Entry], title))
		}
	}
	return told
}

func wantLines(t *testing.T, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

type counts struct{ entries, revisions, titles, users, skipped, present, repaired int }

func wantCounts(t *testing.T, r stackexchange.Report, want counts) {
	t.Helper()
	if got := (counts{r.Entries, r.Revisions, r.TitleChanges, r.Users, r.Skipped, r.Present, r.Repaired}); got != want {
		t.Errorf("counted %+v, want %+v\n%s", got, want, r)
	}
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from:\n%s", part, got)
		}
	}
}
