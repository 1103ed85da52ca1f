package search

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// token is a word, one character of a script that has no spaces, or one sign.
type token struct {
	// text is folded; start and end are byte offsets in the original.
	text       string
	start, end int
	class      class
}

type class int

const (
	space class = iota
	word
	character
	sign
)

var unspaced = []*unicode.RangeTable{unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai, unicode.Lao, unicode.Khmer}

func classOf(c rune) class {
	switch {
	case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9':
		return word
	case unicode.IsSpace(c) || unicode.IsControl(c):
		return space
	case c < utf8.RuneSelf:
		return sign
	case c == 'ー' || c == 'ｰ' || unicode.In(c, unspaced...):
		return character
	case unicode.In(c, unicode.Letter, unicode.Number):
		return word
	}
	return sign
}

// clings recognises accents and invisible joiners, which belong to the token before them.
func clings(c rune) bool {
	return c >= utf8.RuneSelf && (c == 'ﾞ' || c == 'ﾟ' || unicode.In(c, unicode.Mark, unicode.Cf))
}

func tokens(text string) iter.Seq[token] {
	return func(yield func(token) bool) {
		var t token
		emit := func(end int) bool {
			t.end = end
			return t.class == space || yield(token{fold(text[t.start:end]), t.start, t.end, t.class})
		}
		for i, c := range text {
			if clings(c) {
				continue
			}
			if next := classOf(c); next != word || t.class != word {
				if !emit(i) {
					return
				}
				t = token{start: i, class: next}
			}
		}
		emit(len(text))
	}
}

// plain holds the letters and signs that decomposition leaves alone and people type without their stroke or curl.
var plain = strings.NewReplacer("ø", "o", "ł", "l", "đ", "d", "ı", "i", "æ", "ae", "œ", "oe", "’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "—", "-")

// fold takes away case and accents. It keeps the marks that make another letter, as in kana and Devanagari.
func fold(text string) string {
	if !strings.ContainsFunc(text, func(c rune) bool { return c >= utf8.RuneSelf }) {
		return strings.ToLower(text)
	}
	return plain.Replace(strings.Map(func(c rune) rune {
		if unicode.In(c, accents, unicode.Cf, unicode.Variation_Selector) {
			return -1
		}
		return c
	}, cases.Fold().String(norm.NFKD.String(text))))
}

// accents are the combining diacritics, and the vowel points of Hebrew and Arabic.
var accents = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x300, Hi: 0x36f, Stride: 1}, {Lo: 0x591, Hi: 0x5bd, Stride: 1}, {Lo: 0x64b, Hi: 0x652, Stride: 1},
}}
