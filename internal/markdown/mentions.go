package markdown

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cadre/internal/names"
)

const (
	// maxMentions bounds how many people one body can call on.
	maxMentions = 20
	// maxMentionBytes is the longest mention: a name of the widest characters, in braces.
	maxMentionBytes = len("@{}") + names.MaxLength*utf8.UTFMax

	namePunctuation = "_-.'"
)

// Mentions gives the first 20 names that a rendered body links, each once, in
// order. It looks nobody up, so a name may be no user's.
func Mentions(body string) []string {
	if !strings.Contains(body, "@") {
		return nil
	}
	linked, _ := shared().format(readable(body), nil)
	var found, keys []string
	for _, name := range linked.mentions {
		if key := names.Key(name); !slices.Contains(keys, key) {
			found, keys = append(found, name), append(keys, key)
		}
		if len(found) == maxMentions {
			break
		}
	}
	return found
}

// Mention writes a mention of a name: @name if that reads back whole, or else @{name}.
func Mention(name string) string {
	if read, _ := readMention([]byte("@" + name)); read == name {
		return "@" + name
	}
	return "@{" + name + "}"
}

// readMention gives the name of the mention that text starts with, and the
// mention's length in bytes, which is 0 if there is none.
func readMention(text []byte) (name string, length int) {
	rest, ok := bytes.CutPrefix(text[:min(len(text), maxMentionBytes)], []byte("@"))
	if !ok {
		return "", 0
	}
	var typed []byte
	if inside, braced := bytes.CutPrefix(rest, []byte("{")); braced {
		if typed, _, ok = bytes.Cut(inside, []byte("}")); !ok {
			return "", 0
		}
		length = len("@{}") + len(typed)
	} else {
		typed = plainName(rest)
		length = len("@") + len(typed)
	}
	name, err := names.Clean(string(typed))
	if err != nil {
		return "", 0
	}
	return name, length
}

// plainName gives the word that text starts with, less what belongs to the
// sentence around it: a dash, an ellipsis, a possessive or closing punctuation.
func plainName(text []byte) []byte {
	if end := bytes.IndexFunc(text, func(c rune) bool { return !inWord(c) && !strings.ContainsRune(namePunctuation, c) }); end >= 0 {
		if text[end] == '@' {
			return nil // an address on another site
		}
		text = text[:end]
	}
	text, _, _ = bytes.Cut(text, []byte(".."))
	text, _, _ = bytes.Cut(text, []byte("--"))
	return bytes.TrimSuffix(bytes.TrimRight(text, namePunctuation), []byte("'s"))
}

// opensMention reports whether an @ after this character can start a mention
// and is not part of an address. Some scripts put no space between words.
func opensMention(before rune) bool {
	return !inWord(before) && !strings.ContainsRune("@/+=-.", before) ||
		unicode.In(before, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
}

func inWord(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) || unicode.IsMark(c) }
