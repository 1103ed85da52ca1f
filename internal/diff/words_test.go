package diff

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestWords(t *testing.T) {
	for _, c := range [][3]string{
		{"", "", ""},
		{"", "new", "{+new}"},
		{"a pale ale\nstays\n", "a dark ale\nstays\n", "a {-pale}{+dark} ale\nstays\n"},
		{"one two three four", "one 2 3 four", "one {-two three}{+2 3} four"},
		{"I'd go", "don't go", "{-I'd}{+don't} go"},
		{"hops", "hops, malt", "hops{+, malt}"},
		{"cafe au lait", "cafe\u0301 au lait", "{-cafe}{+cafe\u0301} au lait"},
		{"支持中文吗", "支持日文吗", "支持{-中}{+日}文吗"},
	} {
		var got string
		for _, span := range Words(c[0], c[1]) {
			got += map[Op]string{Same: span.Text, Removed: "{-" + span.Text + "}", Added: "{+" + span.Text + "}"}[span.Op]
		}
		if got != c[2] {
			t.Errorf("got %q, want %q", got, c[2])
		}
	}
}

func TestSpansSpellBothTexts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	text := func() string {
		var out strings.Builder
		for range random.IntN(1 << random.IntN(12)) {
			out.WriteString([]string{"a", "bb", " ", " ", "\n", "é", "\u0301", "中", "."}[random.IntN(9)])
		}
		return out.String()
	}
	for range 300 {
		before, after := text(), text()
		var old, current string
		for _, span := range Words(before, after) {
			if span.Op != Added {
				old += span.Text
			}
			if span.Op != Removed {
				current += span.Text
			}
		}
		if old != before || current != after {
			t.Fatalf("%q to %q spells %q to %q", before, after, old, current)
		}
	}
}
