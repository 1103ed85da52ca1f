package stackexchange_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"golang.org/x/text/encoding/charmap"

	"cadre/internal/stackexchange"
	"cadre/internal/testkit"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func utf16LE(text string) string { return inUTF16(binary.LittleEndian, text) }
func utf16BE(text string) string { return inUTF16(binary.BigEndian, text) }

func TestHowAFileWasSavedMakesNoDifference(t *testing.T) {
	replace := func(pairs ...string) files { return tea().each(strings.NewReplacer(pairs...).Replace) }
	marked := replace("<?xml", "\uFEFF<?xml", "&#x1F375;", "🍵")
	shouted := files{}
	for name, text := range tea() {
		shouted[strings.ToUpper(name)] = text
	}
	for name, dump := range map[string]files{
		"UTF-8 with a mark":        marked,
		"UTF-16LE with a mark":     marked.each(utf16LE),
		"UTF-16BE with a mark":     marked.each(utf16BE),
		"UTF-16LE without":         tea().each(utf16LE),
		"UTF-16BE without":         tea().each(utf16BE),
		"UTF-8 declared as UTF-16": replace("utf-8", "UTF-16"),
		"a mark over Latin-1":      replace("<?xml", "\uFEFF<?xml", "utf-8", "ISO-8859-1"),
		"Windows-1252": replace("utf-8", "windows-1252").each(func(text string) string {
			encoded, err := charmap.Windows1252.NewEncoder().String(text)
			testkit.Check(t, err)
			return encoded
		}),
		"no declaration":     replace(`<?xml version="1.0" encoding="utf-8"?>`, ""),
		"CRLF":               replace("\n", "\r\n"),
		"CR":                 replace("\n", "\r"),
		"one line":           replace("\n  ", "", "\n", ""),
		"a line for each":    replace(`" `, "\"\n\t", "<row ", "<row\n"),
		"single quotes":      replace(`"`, `'`),
		"end tags":           replace(" />", "></row>"),
		"XML comments":       replace("?>\n", "?>\n<!-- it's <new> -->", "</", `<!-- <row Id="99" /> --></`),
		"a bare >":           replace("&gt;", ">"),
		"surrogates by code": replace("&#x1F375;", "&#xD83C;&#57205;"),
		"file-name case":     shouted,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := start(t)
			report := dump.into(t, site)
			wantLines(t, story(site, report.Board), teaStory)
			wantCounts(t, report, counts{entries: 6, revisions: 2, titles: 1, users: 4, skipped: 1})
			if len(report.Warnings) > 0 {
				t.Error(report)
			}
		})
	}
}

func TestABadRowIsReportedAndSparesItsNeighbours(t *testing.T) {
	const good = `<row Id="7" PostId="3" CreationDate="2020-01-01T11:00:00.000" Text="ab" />`
	spoil := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for name, c := range map[string]struct {
		row, reason string
		// body is what a repair leaves. Without one the row is skipped.
		body string
	}{
		"invalid UTF-8":         {spoil("ab", "a\xC3b"), "invalid characters", "a\uFFFDb"},
		"half a surrogate pair": {spoil("ab", "a&#xD83C;b"), "invalid characters", "a\uFFFDb"},
		"no such character":     {spoil("ab", "a&#x110000;b"), "invalid characters", "a\uFFFDb"},
		"a control character":   {spoil("ab", "a\x00\x1Bb"), "control characters", "ab"},
		"a reference to one":    {spoil("ab", "a&#x0;&#11;b"), "control characters", "ab"},
		"a bare ampersand":      {spoil("ab", "a & b&nbsp;&#;"), "unescaped", "a & b&nbsp;&#;"},
		"a bare tag":            {spoil("ab", "<b>a</b>"), "unescaped", "<b>a</b>"},
		"an unclosed quote":     {spoil(`ab"`, "ab"), "XML is damaged", ""},
		"a stray quote":         {spoil("ab", `a "b > c" d`), "XML is damaged", ""},
		"no quotes":             {spoil(`"3"`, "3"), "XML is damaged", ""},
		"an attribute twice":    {spoil("Text", `Text="x" Text`), "XML is damaged", ""},
		"no end":                {spoil("/>", ""), "XML is damaged", ""},
		"no start":              {spoil("<row", ""), "XML is damaged", ""},
		"no id":                 {spoil(`Id="7"`, ""), "no id", ""},
		"an id in words":        {spoil(`"7"`, `"seven"`), "no id", ""},
		"a duplicate id":        {spoil(`"7"`, `"1"`), "the same id", ""},
		"no date":               {spoil("CreationDate", "Date"), "no valid date", ""},
		"an impossible date":    {spoil("01-01", "02-30"), "no valid date", ""},
		"no text":               {spoil("ab", " "), "no text", ""},
		"no such post":          {spoil(`"3"`, `"99"`), "not in the dump", ""},
		"on a tag wiki":         {spoil(`"3"`, `"4"`), "was skipped", ""},
		"too large a body":      {spoil("ab", strings.Repeat("a", 513<<10)), "512 KiB", ""},
		"a huge line":           {spoil("ab", strings.Repeat("a", 5<<20)), "longer than 4 MiB", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := start(t)
			report := tea().with("Comments.xml", `<row Id="2"`, c.row+"\r\n"+`<row Id="2"`).into(t, site)

			want, counted := teaStory, counts{entries: 6, revisions: 2, titles: 1, users: 4, skipped: 2}
			if c.body != "" {
				want = append(slices.Clone(want), fmt.Sprintf(`11:00 nobody posts "" %q under "Or not"`, c.body))
				counted.entries, counted.skipped, counted.repaired = 7, 1, 1
			}
			wantLines(t, story(site, report.Board), want)
			wantCounts(t, report, counted)
			wantText(t, report.String(), c.reason, "Comments.xml line 4")
		})
	}
}

func TestAFileThatEndsEarlyKeepsItsWholeRows(t *testing.T) {
	cut := func(at string) files {
		dump := tea()
		dump["Comments.xml"], _, _ = strings.Cut(dump["Comments.xml"], at)
		return dump
	}
	for at, skipped := range map[string]int{`<row Id="3"`: 1, `ow Id="3"`: 2, `ver" Creation`: 2} {
		site := start(t)
		report := cut(at).into(t, site)
		wantLines(t, story(site, report.Board), teaStory[:len(teaStory)-1])
		wantCounts(t, report, counts{entries: 5, revisions: 2, titles: 1, users: 4, skipped: skipped})
		wantText(t, report.String(), "the file ends early, so rows may be missing (1)\n    Comments.xml line 5")
	}
}

func TestHalfASurrogatePairInUTF16IsReported(t *testing.T) {
	site := start(t)
	report := tea().each(utf16LE).with("Comments.xml", utf16LE("Never"), utf16LE("N")+"\x3C\xD8"+utf16LE("ver")).into(t, site)
	wantText(t, story(site, report.Board)[8], "N\uFFFDver")
	wantText(t, report.String(), "invalid characters")
}

func TestABadUserRowCostsOnlyTheName(t *testing.T) {
	site := start(t)
	report := tea().with("Users.xml", `"Zoë"`, "Zoë").with("Users.xml", "Sam", strings.Repeat("S", 400)).into(t, site)
	wantCounts(t, report, counts{entries: 6, revisions: 2, titles: 1, users: 4, skipped: 1, repaired: 1})
	wantText(t, story(site, report.Board)[0], "user1 posts")
	wantText(t, report.String(), "a user's row was ignored", "Users.xml line 4 (id 1)", "name was shortened")
}

func TestTheReportStaysSmall(t *testing.T) {
	const bad = 200
	var rows []string
	for i := range bad {
		// The refusal gives the title's length, so each row has a reason of its own.
		rows = append(rows, fmt.Sprintf(`Id="%d" PostHistoryTypeId="4" PostId="1" CreationDate="2020-01-02T00:00:00" Text="%s"`,
			100+i, strings.Repeat("t", 301+i)))
	}
	report := tea().plus("PostHistory.xml", rows...).into(t, start(t))

	explained := 0
	for _, reason := range report.Skips {
		if explained += reason.Count; len(reason.Examples) > 5 {
			t.Errorf("%q has %d examples", reason.Reason, len(reason.Examples))
		}
	}
	if report.Skipped != bad+1 || explained != report.Skipped || len(report.Skips) > 31 {
		t.Errorf("%d reasons explain %d of %d skips", len(report.Skips), explained, report.Skipped)
	}
}

func TestAMissingOrWrongFileIsNamed(t *testing.T) {
	holding := func(name, text string) string {
		dump := tea()
		dump[name] = text
		return dump.write(t, "tea")
	}
	lacking, nested := tea().write(t, "tea"), tea().write(t, "tea")
	for _, path := range []string{filepath.Join(lacking, "Users.xml"), filepath.Join(lacking, "Posts.xml"), filepath.Join(nested, "Users.xml")} {
		testkit.Check(t, os.Remove(path))
	}
	testkit.Check(t, os.Mkdir(filepath.Join(nested, "Users.xml"), 0o700))
	const archive = "7z\xBC\xAF\x27\x1C"

	for _, c := range []struct{ folder, want string }{
		{lacking, "has no Posts.xml, no Users.xml"},
		{nested, "Users.xml is not a file"},
		{filepath.Join(lacking, "nowhere"), "there is no folder"},
		{filepath.Join(lacking, "Comments.xml"), "Comments.xml is a file; give the folder"},
		{filepath.Join(holding("tea.7z", archive), "tea.7z"), "tea.7z is an archive; unpack it"},
		{holding("Posts.xml", ""), "Posts.xml: the file is empty"},
		{holding("Posts.xml", "\uFEFF\r\n"), "Posts.xml: the file is empty"},
		{holding("Posts.xml", archive), "Posts.xml: the file is not XML"},
		{holding("Comments.xml", tea()["Users.xml"]), `Comments.xml: the file holds "<users>", and should hold <comments>`},
		{holding("Users.xml", `<?xml version="1.0" encoding="runes"?><users/>`), `Users.xml: it declares the unknown encoding "runes"`},
	} {
		if _, err := stackexchange.Open(c.folder); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestOnlyPostsMustHaveRows(t *testing.T) {
	site := start(t)
	last := site.Last()
	_, err := tea().without("Posts.xml", `PostTypeId="1"`).open(t).Import(t.Context(), site.Committer, nil)
	if err == nil || !strings.Contains(err.Error(), "Posts.xml holds no question") || site.Last() != last {
		t.Errorf("got %v, and %d events", err, site.Last()-last)
	}

	report := files{"Posts.xml": tea()["Posts.xml"], "PostHistory.xml": "<posthistory/>", "Comments.xml": document("comments"), "Users.xml": "<users />"}.into(t, site)
	wantCounts(t, report, counts{entries: 3, users: 3, skipped: 1, repaired: 3})
	if len(report.Warnings) > 0 {
		t.Error(report)
	}
}
