// Package names says what a user or group may be called, and which names are
// too alike to exist side by side.
package names

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mtibben/confusables"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"cadre/internal/fault"
)

const (
	// MaxLength is the longest name, in characters.
	MaxLength = 60
	// maxMarks is the longest run of combining marks; real scripts need fewer.
	maxMarks = 4
	// maxTyped is how many bytes are looked at, since normalising can multiply their number.
	maxTyped    = 1024
	punctuation = "_-.' "
)

// Clean normalises a typed name, or says why it cannot be one. A name has
// letters and digits of any script, single spaces, and _ - . '
func Clean(typed string) (string, error) {
	return clean(typed, allowed, "letters, digits, spaces and _ - . '")
}

// CleanLabel is Clean for the name of a site or a token, which nobody is
// addressed by. It may have any punctuation and symbols too.
func CleanLabel(typed string) (string, error) {
	return clean(typed, func(c rune) bool { return allowed(c) || unicode.IsPunct(c) || unicode.IsSymbol(c) }, "visible characters")
}

func clean(typed string, permitted func(rune) bool, which string) (string, error) {
	if !utf8.ValidString(typed) {
		return "", fault.New(fault.Invalid, "the name is not valid UTF-8")
	}
	name := normalise(typed)
	if len(typed) > maxTyped || utf8.RuneCountInString(name) > MaxLength {
		return "", fault.New(fault.Invalid, "a name may have at most %d characters", MaxLength)
	}
	marks := maxMarks // a name cannot start with one
	for _, c := range name {
		if !permitted(c) {
			return "", fault.New(fault.Invalid, "a name may have only %s and this has %#U", which, c)
		}
		if marks++; !unicode.IsMark(c) {
			marks = 0
		} else if marks > maxMarks {
			return "", fault.New(fault.Invalid, "the name has accents that belong to no letter")
		}
	}
	if !strings.ContainsFunc(name, alphanumeric) {
		return "", fault.New(fault.Invalid, "a name needs at least one letter or digit")
	}
	return name, nil
}

// Suggest makes a valid name of at most length characters out of any text.
func Suggest(text string, length int) string {
	kept := []rune(normalise(strings.Map(func(c rune) rune {
		if allowed(c) {
			return c
		}
		return ' '
	}, normalise(text))))
	name, err := Clean(string(kept[:min(len(kept), length)]))
	if err != nil {
		return "user"
	}
	return name
}

// Key is what a name is looked up by: the same for any case or Unicode form.
func Key(name string) string { return fold(normalise(name)) }

// Shapes gives what a name looks like. Two names that share a shape are too
// alike. There are two, because a capital I resembles l but folds to i.
func Shapes(name string) [2]string {
	shape := func(s string) string { return fold(confusables.Skeleton(fold(confusables.Skeleton(s)))) }
	return [2]string{shape(name), shape(fold(name))}
}

// Alike reports whether two names could be mistaken for each other.
func Alike(a, b string) bool {
	x, y := Shapes(a), Shapes(b)
	return slices.Contains(y[:], x[0]) || slices.Contains(y[:], x[1])
}

func normalise(s string) string {
	return strings.Join(strings.Fields(norm.NFKC.String(s[:min(len(s), maxTyped)])), " ")
}

func fold(s string) string { return cases.Fold().String(s) }

func alphanumeric(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) }

func allowed(c rune) bool {
	if unicode.In(c, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector) {
		return false
	}
	return alphanumeric(c) || unicode.In(c, unicode.Mn, unicode.Mc) || strings.ContainsRune(punctuation, c)
}
