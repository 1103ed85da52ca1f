package stackexchange

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestBoardTitles(t *testing.T) {
	for folder, want := range map[string]string{
		"beer.stackexchange.com":         "Beer Stack Exchange",
		"stackexchange-beer":             "Beer Stack Exchange",
		"conlang.meta.stackexchange.com": "Conlang Meta Stack Exchange",
		"askubuntu.com":                  "Ask Ubuntu",
		"été_2020":                       "Été 2020 Stack Exchange",
		"dump":                           "Stack Exchange",
		"\xFF/":                          "Stack Exchange",
	} {
		if got := boardTitle(folder); got != want {
			t.Errorf("%q gives %q, want %q", folder, got, want)
		}
	}
}

// Whatever stands between two rows, short of opening a comment, both are read.
func FuzzDamageStaysInItsRow(f *testing.F) {
	for _, seed := range []string{`<row Id="2" Text="a`, `<row Text='&#x;&#99999999999;&`, "<", `"`, "<?", "<!", "</row", "</posts", "<row", "\xFF\x00", `<row a="<row ">`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, damage string) {
		if strings.Contains(damage, "<!--") {
			t.Skip()
		}
		rows, err := newScanner(strings.NewReader(`<posts><row Id="1" />`+damage+`<row Id="3" /></posts>`), "posts")
		if err != nil {
			t.Fatal(err)
		}
		var ids []int64
		for r, ok := rows.next(); ok; r, ok = rows.next() {
			if text := r.text("text"); !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
				t.Errorf("a text is %q", text)
			}
			if r.damage == "" {
				ids = append(ids, r.number("id").Int64)
			}
		}
		if len(ids) < 2 || !slices.Equal([]int64{ids[0], ids[len(ids)-1]}, []int64{1, 3}) {
			t.Errorf("read the rows %v", ids)
		}
	})
}
