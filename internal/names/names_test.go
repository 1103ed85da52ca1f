package names_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"cadre/internal/names"
)

func TestNamesInAnyScriptAreNormalised(t *testing.T) {
	for typed, want := range map[string]string{
		"  Mary   Ann ": "Mary Ann", "Zoe\u0308": "Zoë", "ｆｕｌｌ": "full", "山田太郎": "山田太郎", "हिन्दी": "हिन्दी", "o'brien_2.0-x": "o'brien_2.0-x",
	} {
		if got, err := names.Clean(typed); got != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", typed, got, err, want)
		}
	}
}

func TestBlankAndInvisibleNamesAreRefused(t *testing.T) {
	for _, typed := range []string{
		"", " ", "..", "\u3164", "a\u200bb", "a\u202eb", "a\ufe0f", "\u2800", "a/b", "<b>", "a\x00", "\xff", "\u0301a",
		"z" + strings.Repeat("\u0336", 9), strings.Repeat("a", names.MaxLength+1),
	} {
		if got, err := names.Clean(typed); err == nil {
			t.Errorf("%q is accepted as %q", typed, got)
		}
	}
}

func TestLookAlikes(t *testing.T) {
	for _, other := range []string{"ALICE", "аlice", "AIice", "a1ice", "Αlice"} {
		if !names.Alike("alice", other) {
			t.Errorf("%q passes beside alice", other)
		}
	}
	for _, other := range []string{"alicia", "alice2", "alíce"} {
		if names.Alike("alice", other) {
			t.Errorf("%q is taken for alice", other)
		}
	}
}

func TestAnyTextSuggestsAValidName(t *testing.T) {
	for seed := range 2000 {
		text := rapid.String().Example(seed)
		name := names.Suggest(text, 10)
		if clean, err := names.Clean(name); clean != name || err != nil {
			t.Fatalf("%q suggests %q, which gives %q, %v", text, name, clean, err)
		}
	}
}
