package stackexchange

import (
	"database/sql"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// The ways in which a row's text is repaired.
const (
	badEncoding = "invalid characters were replaced by U+FFFD"
	hadControls = "control characters were removed"
	unescaped   = "an unescaped & or < was kept as text"
)

const (
	// maxReference is the longest character reference, in bytes.
	maxReference = 16
	// maxAttributes is several times what any table has.
	maxAttributes = 100
)

const space = " \t\r\n"

// row is one <row>. A damaged one has the attributes that came before the damage.
type row struct {
	line int
	// raw maps an attribute's name, in lower case, to its value as written.
	raw    map[string]string
	damage string
	// repair says what text has mended so far, if anything.
	repair string
}

var attributeStart = regexp.MustCompile(`^([A-Za-z_][\w.:-]*)\s*=\s*(["'])`)

// parseRow reads the part of a tag that follows "<row". It does not guess at
// broken quoting: a skipped row can be mended and imported later, a misread one cannot.
func parseRow(tag []byte) row {
	r := row{raw: map[string]string{}}
	for rest := string(tag); len(r.raw) < maxAttributes; {
		if rest = strings.TrimLeft(rest, space); rest == "/>" || rest == ">" {
			return r
		}
		quote := strings.IndexAny(rest, `"'`)
		start := attributeStart.FindStringSubmatch(rest[:quote+1])
		if start == nil {
			break
		}
		name := strings.ToLower(start[1])
		value, after, closed := strings.Cut(rest[len(start[0]):], start[2])
		if _, twice := r.raw[name]; twice || !closed {
			break
		}
		r.raw[name], rest = value, after
	}
	r.damage = damagedXML
	return r
}

// number gives an attribute that is a whole number.
func (r *row) number(name string) sql.NullInt64 {
	n, err := strconv.ParseInt(strings.TrimSpace(r.raw[name]), 10, 64)
	return sql.NullInt64{Int64: n, Valid: err == nil}
}

// created gives the row's time in Unix milliseconds. Dumps are in UTC and do not say so.
func (r *row) created() sql.NullInt64 {
	text := strings.Replace(strings.TrimSpace(r.raw["creationdate"]), " ", "T", 1)
	for _, layout := range []string{"2006-01-02T15:04:05", time.RFC3339} {
		if at, err := time.Parse(layout, text); err == nil && at.After(time.Time{}) {
			return sql.NullInt64{Int64: at.UnixMilli(), Valid: true}
		}
	}
	return sql.NullInt64{}
}

// text gives an attribute as valid UTF-8 without control characters.
func (r *row) text(name string) string {
	var out strings.Builder
	rest := r.raw[name]
	out.Grow(len(rest))
	for rest != "" {
		c, size := utf8.DecodeRuneInString(rest)
		switch {
		case c == utf8.RuneError && size == 1:
			r.repair = badEncoding
		case c == '<':
			r.repair = unescaped
		case c == '&':
			if c, size = character(rest); size == 0 {
				c, size, r.repair = '&', 1, unescaped
			}
		}
		switch rest = rest[size:]; {
		case c < ' ' && !strings.ContainsRune(space, c):
			r.repair = hadControls
		case !utf8.ValidRune(c) || c == 0xFFFE || c == 0xFFFF:
			r.repair = badEncoding
			out.WriteRune(unicode.ReplacementChar)
		default:
			out.WriteRune(c)
		}
	}
	return out.String()
}

// character reads the reference that starts text, or the two that spell a surrogate pair.
func character(text string) (c rune, size int) {
	c, size = reference(text)
	if utf16.IsSurrogate(c) {
		low, lowSize := reference(text[size:])
		if pair := utf16.DecodeRune(c, low); pair != unicode.ReplacementChar {
			return pair, size + lowSize
		}
	}
	return c, size
}

var entities = map[string]rune{"&lt": '<', "&gt": '>', "&amp": '&', "&quot": '"', "&apos": '\''}

// reference reads one reference. Its size is 0 if text starts with none.
func reference(text string) (c rune, size int) {
	name, _, ended := strings.Cut(text[:min(len(text), maxReference)], ";")
	if !ended {
		return 0, 0
	}
	if c, ok := entities[name]; ok {
		return c, len(name) + 1
	}
	digits, numeric := strings.CutPrefix(strings.ToLower(name), "&#")
	base := 10
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(digits, base, 31)
	if !numeric || err != nil {
		return 0, 0
	}
	return rune(n), len(name) + 1
}
