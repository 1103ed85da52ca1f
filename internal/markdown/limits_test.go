package markdown

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"cadre/internal/markdown/highlight"
)

const largestBody = 512 << 10

// fill repeats each piece equally often, to at most size bytes in all.
func fill(size int, pieces ...string) string {
	var body strings.Builder
	for _, piece := range pieces {
		body.WriteString(strings.Repeat(piece, size/len(strings.Join(pieces, ""))))
	}
	return body.String()
}

// series joins piece(1), piece(2) and so on, to at most size bytes.
func series(size int, piece func(int) string) string {
	var body strings.Builder
	for i := 1; body.Len()+len(piece(i)) <= size; i++ {
		body.WriteString(piece(i))
	}
	return body.String()
}

// overLimits returns bodies whose time, depth or size would be out of all
// proportion without the limits.
func overLimits(n int) map[string]string {
	return map[string]string{
		"nested brackets":        fill(n, "[", "a", "]"),
		"nested images":          fill(n, "![", "](a)"),
		"long label":             fill(400, "[") + fill(n-800, "a") + fill(400, "]"),
		"unclosed destinations":  fill(n, "[a]("),
		"unclosed angles":        fill(n, "[a](<b"),
		"shortcuts, then angles": "[a]: b\n\n" + fill(n-8, "[a](<b"),
		"emphasis in links":      fill(n, "[*a*](b)"),
		"labels on many lines":   fill(n, "a[a]\n"),
		"title of many lines":    "a[a](b '" + fill(n-10, "c\n") + "')",
		"expanding references":   "[a]: /" + fill(n/2-8, "b") + "\n\n" + fill(n/2, "[a] "),
		"many definitions":       series(n, func(i int) string { return fmt.Sprintf("[%d]: b\n", i) }),
		"nested emphasis":        fill(n, "*a **a ", " a** a*"),
		"long emphasis runs":     fill(n, "*", "a", "*"),
		"mismatched emphasis":    fill(n, "*a_ "),
		"emphasis in threes":     "a**b" + fill(n-4, "c* "),
		"tildes":                 "a" + fill(n-1, "~"),
		"escaped backticks":      fill(n, "\\``a"),
		"backticks on lines":     fill(n, "\\``\n"),
		"nested quotes":          fill(n, ">"),
		"nested lists":           fill(n-1, "- ") + "a",
		"indented lists":         series(n, func(i int) string { return strings.Repeat("  ", i-1) + "* a\n" }),
		"blank lines in a list":  fill(60, "- ") + "a" + fill(n-61, "\n"),
		"wide table":             fill(n/4, "|a") + "\n" + fill(n/4, "|-") + fill(n/2-1, "\nb"),
		"escaped pipes":          "|a\n|-\n" + fill(n-6, "|`\\|`\n"),
		"near addresses":         fill(n, "(www.A_www.B"),
		"deep HTML":              fill(n, "<div>"),
		"deep inline HTML":       fill(n, "<b>"),
		"deep HTML tables":       fill(n, "<table>"),
	}
}

// noisy returns bodies that are costly, but only in proportion to their size.
func noisy(n int) map[string]string {
	bodies := map[string]string{
		"growing backticks": series(n, func(i int) string { return "a" + strings.Repeat("`", i) }),
		"many attributes":   "<a" + series(n-3, func(i int) string { return fmt.Sprintf(" a%d", i) }) + ">",
		"one attribute":     "<a" + fill(n-3, " href=a") + ">",
		"stray end tags":    fill(300, "<div>") + fill(n-300, "</b>"),
	}
	for _, piece := range []string{"[", "]", "[]", "[a][", "[ (](", "[a](b '", "*a", "*a*", "_a ", "a~", "`a", "<", "<a ", "<a b='", "<a>",
		"a<!--", "a<?", "a<![CDATA[", "&", "&#", `"`, "\\", "\t", "a\n", "a\n\n", "#\n", "-\n", "a\n=\n", "-|\n", "a|b\n-|-\n\n", "> a\nb\n",
		"a@b.cc ", "@a ", "@{", " @", "@a@", "```go\n1 if\n```\n", "a_a@", "_a@b.c", "www.a.bc ", "http://a.bc)", "![](//a)", "<td>", "\xff", "\x00"} {
		bodies[fmt.Sprintf("%q", piece)] = fill(n, piece)
	}
	return bodies
}

func ordinary(n int) map[string]string {
	const prose = "Some *words*, **more** of them, `code`, a [link](https://a.example/b) and www.a.example, then the end of it. "
	return map[string]string{
		"paragraphs":    fill(n, "## Title\n\n"+prose+prose+"\n\n> "+prose+"\n\n"),
		"one line":      fill(n, prose),
		"one paragraph": fill(n, prose+"\n"),
		"short lines":   fill(n, "a\n"),
		"list":          fill(n, "- an item\n  - one *inside* it\n    1. and a third level\n"),
		"table":         "a|b|c|d\n-|:-:|-:|-\n" + fill(n-20, "Pale ale | 5.2% | `1.050` | **good**\n"),
		"code":          "```\n" + fill(n-4, "if (a[i] < *b && c_d[`e`]) { return \"[[[\"; }\n"),
		"references": series(n/4, func(i int) string {
			return fmt.Sprintf("As [this page][%d] says at some length, it is so.\n\n", i%1000)
		}) +
			series(30_000, func(i int) string { return fmt.Sprintf("[%d]: https://a.example/%d\n", i, i) }),
		"deep reply": fill(40, "> ") + prose,
	}
}

func TestBodiesOverALimitAreShownAsPlainText(t *testing.T) {
	r := New()
	for name, body := range overLimits(largestBody / 4) {
		if got := r.HTML(body); got != "<pre tabindex=\"0\">\n"+html.EscapeString(body)+"</pre>\n" {
			t.Errorf("%s: got %.80q", name, got)
		}
	}
}

func TestNoiseStaysBalancedAndInProportion(t *testing.T) {
	r := New()
	for name, body := range noisy(largestBody / 32) {
		got := r.HTML(body)
		if len(got) > baseOutput+outputPerByte*len(body) {
			t.Errorf("%s: %d bytes became %d", name, len(body), len(got))
		}
		wantStable(t, got)
	}
}

func TestTheLongestOrdinaryPostsAreFormatted(t *testing.T) {
	r := New()
	for name, body := range ordinary(largestBody) {
		if _, ok := r.format(body, highlight.NewBudget()); !ok {
			t.Errorf("%s: shown as plain text", name)
		}
	}
}

func BenchmarkHostile(b *testing.B) {
	benchmark(b, overLimits(largestBody))
	benchmark(b, noisy(largestBody))
}

func BenchmarkOrdinary(b *testing.B) { benchmark(b, ordinary(largestBody)) }

func benchmark(b *testing.B, bodies map[string]string) {
	r := New()
	for name, body := range bodies {
		b.Run(name, func(b *testing.B) {
			var rendered string
			for b.Loop() {
				rendered = r.render(body)
			}
			b.ReportMetric(float64(len(rendered)), "bytes-out")
		})
	}
}
