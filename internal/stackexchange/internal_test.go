package stackexchange

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"cadre/commands"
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

type instantSite struct{}

func (instantSite) DoAll(_ context.Context, requests []commands.Request) []commands.Outcome {
	return make([]commands.Outcome, len(requests))
}

func TestAnImportKeepsItsPaceWhateverTheSizeOfItsTexts(t *testing.T) {
	for _, size := range []int{1 << 10, 512 << 10} {
		synctest.Test(t, func(t *testing.T) {
			const total = 10 * maxBytesPerSecond
			b, began := &batch{stage: stageWriting, job: &job{site: instantSite{}, progress: func(string, int64, int64) {}}}, time.Now()
			for range total / size {
				if err := b.add(t.Context(), nil, size-eventBytes, func(commands.Outcome) error { return nil }); err != nil {
					t.Fatal(err)
				}
			}
			if took := time.Since(began).Round(time.Second); took != 10*time.Second {
				t.Errorf("events of %d bytes took %v", size, took)
			}
		})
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
