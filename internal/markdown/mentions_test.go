package markdown

import (
	"fmt"
	"strings"
	"testing"
)

func TestMentionsAreTheNamesThatABodyLinks(t *testing.T) {
	for body, want := range map[string]string{
		"@ann, @Bob. (@cy) *@di* _@ed_":                  "ann|Bob|cy|di|ed",
		"@ann @ANN @{ann}":                               "ann",
		"@ann's @O'Brien @a.b-c_d... @ed--well @flo..no": "ann|O'Brien|a.b-c_d|ed|flo",
		"@{Ann  Lee} @{_x_} @{J. R.} @{} @{a*b} @{open":  "Ann Lee|_x_|J. R.",
		"@Åsa @Борис 你好@张三 @नमस्ते":                      "Åsa|Борис|张三|नमस्ते",
		"> @ann\n\n- @bob\n\n# @cy\n\n|@di|\n|-|":        "ann|bob|cy|di",
		"`@ann` <code>@bob</code>\n\n    @cy\n```\n@di":  "",
		"[@ann](/a) <a href=/a>@bob</a> ![@cy](/a)":      "",
		"ann@b.example é@b a.@b @ann@b.example <a@b.cc>": "",
		"https://a.example/@ann a.example/@bob":          "",
		`\@ann &#64;bob @ @_ <!-- @cy -->`:               "",
		"@" + strings.Repeat("a", 61):                    "",
		`a <cadre-mention title="@ann"> <cadre-mention>`: "ann",
		"@ann " + fill(largestBody/4, "[a]("):            "",
	} {
		got := Mentions(body)
		if strings.Join(got, "|") != want {
			t.Errorf("%.80q mentions %q, want %q", body, got, want)
		}
		if linked := strings.Contains(Preview(body), `class="mention"`); linked != (want != "") {
			t.Errorf("%.80q links a mention: %v", body, linked)
		}
	}
}

func TestABodyCallsOnAtMostTwentyPeople(t *testing.T) {
	got := Mentions(series(1000, func(i int) string { return fmt.Sprintf("@u%d ", i) }))
	if len(got) != 20 || got[19] != "u20" {
		t.Errorf("got %q", got)
	}
}

func TestEveryNameCanBeMentioned(t *testing.T) {
	for name, want := range map[string]string{
		"ann": "@ann", "张三": "@张三", "_a_b": "@_a_b", "Ann Lee": "@{Ann Lee}", "Jr.": "@{Jr.}", "Bob's": "@{Bob's}", "a--b": "@{a--b}",
	} {
		if got := Mention(name); got != want || strings.Join(Mentions("to "+got+" too"), "|") != name {
			t.Errorf("%q is written %q, and read as %q", name, got, Mentions(got))
		}
	}
}

func TestABodyWithNoAtSignIsNotParsedForMentions(t *testing.T) {
	if n := testing.AllocsPerRun(1, func() { Mentions("Some *words*") }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
