package stackexchange_test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/testkit"
)

// siteFunc stands between an import and the committer.
type siteFunc func(context.Context, []commands.Request) []commands.Outcome

func (f siteFunc) DoAll(ctx context.Context, requests []commands.Request) []commands.Outcome {
	return f(ctx, requests)
}

func TestADumpBecomesEventsInTimeOrder(t *testing.T) {
	site := start(t)
	report := tea().into(t, site)

	wantLines(t, story(site, report.Board), teaStory)
	wantCounts(t, report, counts{entries: 6, revisions: 2, titles: 1, users: 4, skipped: 1})
	if report.Seq != site.Last() {
		t.Errorf("the report's position is %d, and the log ends at %d", report.Seq, site.Last())
	}
	wantText(t, report.String(), "2 questions, 1 answer and 3 comments", "2 body revisions and 1 title change",
		"4 new accounts", "Skipped 1 row:", "tag wikis", "Posts.xml line 6 (id 4)")
	encoded, err := json.Marshal(report)
	testkit.Check(t, err)
	wantText(t, string(encoded), fmt.Sprintf(`{"board":%d,"entries":6,"revisions":2,"users":4,"skipped":1,`, report.Board),
		`"examples":[{"file":"Posts.xml","line":6,"row":4}]`, `"repairs":[]`)
}

func TestTheBoardIsPublicAndCreditsItsSource(t *testing.T) {
	site := start(t)
	report := tea().into(t, site)
	testkit.Check(t, site.Settle(t.Context()))

	board := site.Anonymous().Get(report.Board)
	if board.Title != "Tea Stack Exchange" || board.Parent != testkit.Home {
		t.Errorf("the board is %q under entry %d", board.Title, board.Parent)
	}
	wantText(t, board.Body, "(https://tea.stackexchange.com/)",
		"[CC BY-SA 3.0](https://creativecommons.org/licenses/by-sa/3.0/)", "[CC BY-SA 4.0](https://creativecommons.org/licenses/by-sa/4.0/)")
	if thread := site.Anonymous().List(report.Board, "thread"); len(thread.Items) != report.Entries {
		t.Errorf("a visitor sees %d of %d entries", len(thread.Items), report.Entries)
	}
}

func TestAuthorsHaveUniqueNamesAndNoLogin(t *testing.T) {
	site := start(t)
	tea().into(t, site)

	var accounts []string
	for _, e := range site.Events(0) {
		if e.Kind == events.UserRegistered {
			accounts = append(accounts, fmt.Sprintf("%s|%s|%s", e.Text[events.Name].Value, e.Text[events.DisplayName].Value, e.Data.Login))
		}
	}
	wantLines(t, accounts, []string{"Zoë|Zoë|", "Sam|Sam|", "Sam-3|Sam|", "Gone Away|Gone Away|"})
}

// A change to these keys would duplicate every site that is imported again.
func TestSourceKeysAreFixedAndHoldNoText(t *testing.T) {
	site := start(t)
	tea().into(t, site)

	var keys []string
	for _, e := range site.Events(0) {
		if e.Via.Import != "" && e.Seq == e.Command {
			keys = append(keys, strings.TrimPrefix(e.Via.Import, "stackexchange/"))
		}
	}
	wantLines(t, keys, []string{
		"board/1@1577872800123", "1", "1/user/1", "1/post/1@1577872800123", "1/user/2", "1/comment/1", "1/post/2@1577873400000",
		"1/user/3", "1/revision/5", "1/revision/6", "1/departed/294bb908524b872e995fbae6bc2e4b01", "1/comment/2",
		"1/post/3@1577874600000", "1/revision/9", "1/comment/3",
	})
}

func TestAChildFollowsItsParentWhateverTheClocksSay(t *testing.T) {
	site := start(t)
	report := tea().
		with("Posts.xml", "T10:10", "T09:10").
		with("Comments.xml", "T10:25", "T08:25").
		with("PostHistory.xml", "T10:20", "T09:20").
		with("PostHistory.xml", "T10:50", "T09:50").into(t, site)

	var times []string
	for _, line := range story(site, report.Board) {
		times = append(times, line[:len("10:00")])
	}
	wantLines(t, times, []string{"10:00", "09:10", "09:20", "09:50", "08:25", "10:05", "10:20", "10:30", "10:55"})
}

func TestGapsInTheHistoryAreFilled(t *testing.T) {
	for name, c := range map[string]struct {
		dump         files
		line, repair string
	}{
		"no history": {
			tea().without("PostHistory.xml", `PostId="3"`),
			`10:30 Gone Away posts "Milk?" "<p>Or not</p>" under the board`, "the one in Posts.xml"},
		"no first body": {
			tea().without("PostHistory.xml", `Text="First"`),
			`10:00 Zoë posts "how hot" "Second" under the board`, "starts with its earliest edit"},
		"no date": {
			tea().with("Posts.xml", `CreationDate="2020-01-01T10:30:00.000"`, ""),
			`10:30 Gone Away posts "Milk?" "Or not" under the board`, "that of its first body"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := start(t)
			report := c.dump.into(t, site)
			wantCounts(t, report, counts{entries: 6, revisions: 2, titles: 1, users: 4, skipped: 1, repaired: 1})
			wantText(t, strings.Join(story(site, report.Board), "\n"), c.line)
			wantText(t, report.String(), c.repair)
		})
	}
}

func TestASecondFirstBodyIsAnEdit(t *testing.T) {
	site := start(t)
	report := tea().plus("PostHistory.xml",
		`Id="11" PostHistoryTypeId="2" PostId="3" CreationDate="2020-01-01T11:00:00.000" UserId="1" Text="Merged"`).into(t, site)
	wantLines(t, story(site, report.Board), append(slices.Clone(teaStory), `11:00 Zoë edits "Or not" to "Merged"`))
}

func TestBatchesAreBoundedAndProgressCompletes(t *testing.T) {
	const smallRows, largeRows, largeText = 700, 8, 400 << 10
	var rows []string
	for i := range smallRows + largeRows {
		text := "small"
		if i >= smallRows {
			text = strings.Repeat("wide ", largeText/len("wide "))
		}
		rows = append(rows, fmt.Sprintf(`Id="%d" PostId="1" Text="%s" CreationDate="2020-01-02T00:00:00.000"`, 100+i, text))
	}
	site := start(t)
	watched := siteFunc(func(ctx context.Context, requests []commands.Request) []commands.Outcome {
		text := 0
		for _, r := range requests {
			if entry, ok := r.Command.(commands.ImportEntry); ok {
				text += len(entry.Body)
			}
		}
		if len(requests) > 256 || text > 1<<20+largeText {
			t.Errorf("a batch has %d requests and %d bytes", len(requests), text)
		}
		return site.Committer.DoAll(ctx, requests)
	})
	left := map[string]int64{}
	report, err := tea().plus("Comments.xml", rows...).open(t).Import(t.Context(), watched, func(stage string, done, total int64) {
		if before, begun := left[stage]; done > total || begun && total-done > before {
			t.Errorf("%s went to %d of %d with %d left", stage, done, total, before)
		}
		left[stage] = total - done
	})
	testkit.Check(t, err)

	if report.Comments != 3+smallRows+largeRows {
		t.Errorf("imported %d comments", report.Comments)
	}
	if !maps.Equal(left, map[string]int64{"reading": 0, "sorting": 0, "writing": 0}) {
		t.Errorf("progress ended with %v left", left)
	}
}
