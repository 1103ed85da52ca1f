package stackexchange_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/internal/fault"
	"cadre/internal/testkit"
)

func TestARenamedAndReencodedCopyAddsNothing(t *testing.T) {
	site := start(t)
	first := tea().into(t, site)
	site.Restart()

	again := run(t, open(t, tea().each(utf16LE).write(t, "copy")), site)
	wantCounts(t, again, counts{skipped: 1, present: 9})
	wantText(t, again.String(), "Nothing new", "Already there: 9 rows")
	if again.Board != first.Board || site.Last() != first.Seq {
		t.Errorf("board %d became %d, and the log went from %d to %d", first.Board, again.Board, first.Seq, site.Last())
	}
}

func TestANewerDumpAddsOnlyWhatIsNew(t *testing.T) {
	site := start(t)
	first := tea().into(t, site)

	// The first thread is gone, and so is the name that its departed commenter had.
	newer := tea().without("Posts.xml", "How hot?").without("Posts.xml", `ParentId="1"`).
		without("PostHistory.xml", `PostId="1"`).without("PostHistory.xml", `PostId="2"`).
		without("Comments.xml", `PostId="1"`).without("Comments.xml", `PostId="2"`).without("Users.xml", "Community").
		with("Posts.xml", "Gone Away", "user77").
		plus("Posts.xml", `Id="5" PostTypeId="1" CreationDate="2021-01-01T11:00:00.000" OwnerUserId="4" Title="Sugar?" Body="-"`).
		plus("PostHistory.xml",
			`Id="11" PostHistoryTypeId="1" PostId="5" CreationDate="2021-01-01T11:00:00.000" UserId="4" Text="Sugar?"`,
			`Id="12" PostHistoryTypeId="2" PostId="5" CreationDate="2021-01-01T11:00:00.000" UserId="4" Text="How much"`,
			`Id="13" PostHistoryTypeId="5" PostId="3" CreationDate="2021-01-01T11:05:00.000" UserId="1" Text="Or lemon"`)
	wantCounts(t, newer.into(t, site), counts{entries: 1, revisions: 1, users: 1, skipped: 1, present: 2})
	wantLines(t, story(site, first.Board), append(slices.Clone(teaStory),
		`11:00 Lurker posts "Sugar?" "How much" under the board`, `11:05 Zoë edits "Or not" to "Or lemon"`))
}

func TestAnotherSiteWithTheSameIdsGetsItsOwnBoard(t *testing.T) {
	site := start(t)
	// The folder's name and the Community user are the same as well.
	dumps := []files{tea(), tea().each(strings.NewReplacer("2020-01-01T10", "2020-02-02T10").Replace)}
	first, second := dumps[0].into(t, site), dumps[1].into(t, site)

	wantCounts(t, second, counts{entries: 6, revisions: 2, titles: 1, users: 4, skipped: 1})
	wantLines(t, story(site, first.Board), teaStory)
	wantLines(t, story(site, second.Board), teaStory)
	if dumps[0].into(t, site).Board != first.Board || dumps[1].into(t, site).Board != second.Board || site.Last() != second.Seq {
		t.Error("a rerun did not find its own board")
	}
}

func TestAMendedRevisionNeverReplacesALaterOne(t *testing.T) {
	site := start(t)
	first := tea().with("PostHistory.xml", `Text="Second"`, `Text=Second`).into(t, site)

	mended := tea().into(t, site)
	wantCounts(t, mended, counts{skipped: 2, present: 8})
	wantText(t, mended.String(), "a later revision was imported before it (1)\n    PostHistory.xml line 8 (id 5)")
	wantLines(t, story(site, first.Board), slices.Delete(slices.Clone(teaStory), 3, 4))
}

func TestMendedRowsAreAdded(t *testing.T) {
	for name, broken := range map[string]files{
		"the last revision": tea().with("PostHistory.xml", `Text="Third"`, `Text=Third`),
		"the first post":    tea().with("Posts.xml", `Title="How hot?"`, `Title="How hot?`),
		"a post's date":     tea().with("Posts.xml", `2020-01-01T10:00:00.123`, `soon`),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := start(t)
			first := broken.into(t, site)
			tea().into(t, site)
			wantLines(t, slices.Sorted(slices.Values(story(site, first.Board))), teaStory)
		})
	}
}

func TestRowsUnderAPostDeletedHereAreSkipped(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	first := tea().into(t, site)
	testkit.Check(t, site.Settle(t.Context()))
	admin := site.Admin()
	admin.On(admin.List(first.Board, "children").Items[0].ID, "DELETE ", nil).Want(200)

	again := tea().plus("Comments.xml",
		`Id="4" PostId="1" Text="Late" CreationDate="2020-01-02T10:00:00.000"`,
		`Id="5" PostId="3" Text="Later" CreationDate="2020-01-02T11:00:00.000"`).into(t, site)
	wantCounts(t, again, counts{entries: 1, skipped: 2, present: 9})
	wantText(t, again.String(), "has been deleted here (1)\n    Comments.xml line 6 (id 4)")
}

// failingAt fails the nth request. The others of its batch go through if holed, as
// they can when the log comes back in the middle of one.
func failingAt(site *testkit.Site, n int, holed bool, failure error) siteFunc {
	return func(ctx context.Context, requests []commands.Request) (outcomes []commands.Outcome) {
		for i := range requests {
			if n--; n == -1 || n < 0 && !holed {
				outcomes = append(outcomes, commands.Outcome{Err: failure})
			} else {
				outcomes = append(outcomes, site.Committer.DoAll(ctx, requests[i:i+1])...)
			}
		}
		return outcomes
	}
}

func TestAnInterruptedImportResumesToTheSameResult(t *testing.T) {
	const requests = 16 // a look-up, two for the board, four accounts and nine rows
	failures := []error{fault.New(fault.Unavailable, "away"), fault.New(fault.Unknown, "silent"), errors.New("broken")}
	for n := range requests {
		for _, holed := range []bool{false, true} {
			t.Run(fmt.Sprintf("request %d, holed %t", n, holed), func(t *testing.T) {
				t.Parallel()
				site, failure := start(t), failures[n%len(failures)]
				before, err := tea().open(t).Import(t.Context(), failingAt(site, n, holed, failure), nil)
				if !errors.Is(err, failure) {
					t.Fatalf("the import gave %v", err)
				}
				wantText(t, err.Error(), "can be run again")

				after := tea().into(t, site)
				told := story(site, after.Board)
				if holed {
					slices.Sort(told)
				}
				wantLines(t, told, teaStory)
				if before.Entries+after.Entries != 6 || before.Users+after.Users != 4 || after.Board != 5 {
					t.Errorf("the two runs do not add up to one:\n%s\n%s", before, after)
				}
			})
		}
	}
}

func TestCancellingStopsAnyStage(t *testing.T) {
	site := start(t)
	tea().into(t, site)
	dump := tea().plus("Comments.xml", `Id="4" PostId="1" Text="Late" CreationDate="2020-01-02T10:00:00.000"`).open(t)
	last := site.Last()

	for _, stopAt := range []string{"reading", "sorting", "checking", "writing"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := dump.Import(ctx, site.Committer, func(stage string, _, _ int64) {
			if stage == stopAt {
				cancel()
			}
		})
		cancel()
		if !errors.Is(err, context.Canceled) || site.Last() != last {
			t.Fatalf("cancelled while %s, the import gave %v and wrote %d events", stopAt, err, site.Last()-last)
		}
		wantText(t, err.Error(), "can be run again")
	}
}
