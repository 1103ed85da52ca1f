package merge

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// The properties run from a fixed seed unless -rapid.seed names another.
func init() { _ = flag.Set("rapid.seed", "1") }

func TestChangesThatDoNotOverlapMerge(t *testing.T) {
	for _, c := range []struct{ name, base, ours, theirs, want string }{
		{"no change", "a\n", "a\n", "a\n", "a\n"},
		{"one side only", "a\n", "b", "a\n", "b"},
		{"distant lines", "a\nb\nc\n", "A\nb\nc\n", "a\nb\nC\n", "A\nb\nC\n"},
		{"adjacent lines", "a\nb\n", "A\nb\n", "a\nB\n", "A\nB\n"},
		{"alternating lines", "a\nb\nc\nd", "A\nb\nC\nd", "a\nB\nc\nD", "A\nB\nC\nD"},
		{"the same edit and another", "a\nb\nc\n", "A\nB\nc\n", "a\nB\nC\n", "A\nB\nC\n"},
		{"the same insertion and an edit beside it", "a\nb\n", "A\nx\nb\n", "a\nx\nb\n", "A\nx\nb\n"},
		{"the same deletion and an edit", "a\nb\nc\nd\n", "a\nc\nd\n", "a\nc\nD\n", "a\nc\nD\n"},
		{"insertion before an edit", "a\nb\n", "a\nx\nb\n", "a\nB\n", "a\nx\nB\n"},
		{"insertion between two edits", "a\nb\n", "a\nx\nb\n", "A\nB\n", "A\nx\nB\n"},
		{"deletion beside an edit", "a\nb\nc\n", "a\nc\n", "a\nb\nC\n", "a\nC\n"},
		{"each deletes half", "a\nb\n", "a\n", "b\n", ""},
		{"emptied and appended to", "a\n", "", "a\nb\n", "b\n"},
		{"last line edited, lines appended", "a\nb", "a\nB", "a\nb\nc", "a\nB\nc"},
		{"only line edited, paragraph appended", "a", "A", "a\n\nb\n", "A\n\nb\n"},
		{"first line edited, last line extended", "a\nb", "A\nb", "a\nb more", "A\nb more"},
		{"final newline added", "a", "A", "a\n", "A\n"},
		{"final newline removed", "a\n", "A\n", "a", "A"},
		{"blank last line added", "a\n", "A", "a\n\n", "A\n\n"},
		{"repeated lines", "x\nx\nx\nx\nx\n", "A\nx\nx\nB\nx\n", "x\nx\nC\nx\nD\n", "A\nx\nC\nB\nD\n"},
	} {
		t.Run(c.name, func(t *testing.T) { wantMerged(t, c.base, c.ours, c.theirs, c.want) })
	}
}

func TestOverlapsConflict(t *testing.T) {
	for _, c := range []struct{ name, base, ours, theirs string }{
		{"one line edited differently", "a\nb\n", "a\nx\n", "a\ny\n"},
		{"edited and deleted", "a\nb\nc\n", "a\nB\nc\n", "a\nc\n"},
		{"different insertions at one place", "a\nb\n", "a\nx\nb\n", "a\ny\nb\n"},
		{"different texts from nothing", "", "x", "y"},
		{"insertion inside a deletion", "a\nb\nc\nd\n", "a\nd\n", "a\nb\nx\nc\nd\n"},
		{"last line edited and extended", "a\nb", "a\nB", "a\nb more"},
		{"emptied and edited", "a\nb\n", "", "a\nB\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, sides := range [][2]string{{c.ours, c.theirs}, {c.theirs, c.ours}} {
				if got, ok := Lines(c.base, sides[0], sides[1]); ok || got != "" {
					t.Errorf("got %q, %v; want a conflict", got, ok)
				}
			}
		})
	}
}

func TestHundredsOfEditsAmongRepeatedLinesMerge(t *testing.T) {
	var base, ours, theirs, want strings.Builder
	for i := range 400 {
		base.WriteString("a\nb\nc\nd\ne\n")
		fmt.Fprintf(&ours, "a\nours %d\nmore\nc\nd\ne\n", i)
		fmt.Fprintf(&theirs, "a\nb\nc\ntheirs %d\ne\n", i)
		fmt.Fprintf(&want, "a\nours %d\nmore\nc\ntheirs %d\ne\n", i, i)
	}
	wantMerged(t, base.String(), ours.String(), theirs.String(), want.String())
}

func TestEditsToDifferentLinesAlwaysMerge(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var base, ours, theirs, want []string
		for i := range rapid.SampledFrom([]int{1, 2, 5, 20, 600}).Draw(t, "lines") {
			line := []string{fmt.Sprint("line ", i)}
			changed := []string{fmt.Sprint("new ", i), fmt.Sprint("newer ", i)}[:rapid.IntRange(0, 2).Draw(t, "length")]
			base = append(base, line...)
			switch rapid.IntRange(0, 2).Draw(t, "editor") {
			case 0:
				ours, theirs, want = append(ours, line...), append(theirs, line...), append(want, line...)
			case 1:
				ours, theirs, want = append(ours, changed...), append(theirs, line...), append(want, changed...)
			case 2:
				ours, theirs, want = append(ours, line...), append(theirs, changed...), append(want, changed...)
			}
		}
		end := rapid.SampledFrom([]string{"", "\n"}).Draw(t, "end")
		wantMerged(t, join(base, end), join(ours, end), join(theirs, end), join(want, end))
	})
}

func TestADiffAlwaysLeadsToItsSide(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 20 {
			kinds := 1 + random.IntN(1<<random.IntN(10))
			base := randomLines(random, random.IntN(1<<random.IntN(10)), kinds)
			side := randomLines(random, random.IntN(1<<random.IntN(10)), kinds)
			if got, _ := combine(base, diff(base, side), nil); !slices.Equal(got, side) {
				t.Fatalf("the diff from %q to %q leads to %q", base, side, got)
			}
		}
	})
}

func TestAMergeIsSymmetricAndKeepsNewLines(t *testing.T) {
	text := func(own string) *rapid.Generator[string] {
		return rapid.StringMatching(`((a|b|c|` + own + `)?\n){0,6}[ab]?`)
	}
	rapid.Check(t, func(t *rapid.T) {
		base, ours, theirs := text("a").Draw(t, "base"), text("O").Draw(t, "ours"), text("T").Draw(t, "theirs")
		got, ok := Lines(base, ours, theirs)
		if swapped, swappedOK := Lines(base, theirs, ours); swapped != got || swappedOK != ok {
			t.Fatalf("got %q, %v one way and %q, %v the other", got, ok, swapped, swappedOK)
		}
		if ok && (strings.Count(got, "O") != strings.Count(ours, "O") || strings.Count(got, "T") != strings.Count(theirs, "T")) {
			t.Fatalf("%q loses or doubles a new line", got)
		}
	})
}

func BenchmarkLines(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	unrelated := func(lines, kinds int) (texts [3]string) {
		for i := range texts {
			texts[i] = join(randomLines(random, lines, kinds), "")
		}
		return texts
	}
	long, same := join(randomLines(random, 50_000, 1e9), "\n"), strings.Repeat("\n", 8000)
	for name, texts := range map[string][3]string{
		"two edits":           {long, "first\n" + long, long + "last\n"},
		"unrelated, repeated": unrelated(256<<10, 2),
		"unrelated, varied":   unrelated(80_000, 80_000),
		"nearly all blank":    {strings.Repeat(same, 64), strings.Repeat("a"+same, 64), strings.Repeat(same+"b", 64)},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Lines(texts[0], texts[1], texts[2])
			}
		})
	}
}

func wantMerged(t rapid.TB, base, ours, theirs, want string) {
	t.Helper()
	for _, sides := range [][2]string{{ours, theirs}, {theirs, ours}} {
		if got, ok := Lines(base, sides[0], sides[1]); !ok || got != want {
			t.Fatalf("got %.200q, %v; want %.200q", got, ok, want)
		}
	}
}

func join(lines []string, end string) string {
	if len(lines) == 0 {
		return ""
	}
	return strings.Join(lines, "\n") + end
}

func randomLines(random *rand.Rand, count, kinds int) []string {
	lines := make([]string, count)
	for i := range lines {
		lines[i] = fmt.Sprint(random.IntN(kinds))
	}
	return lines
}
