// Package access is the permission rule: what a 20-flag string grants to a
// viewer, and which string a new entry gets. It does no I/O and is the only
// place where the rule is written.
package access

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Rights is a set of the five rights.
type Rights uint8

// The five rights, in the order of their letters. None implies another.
const (
	Comment Rights = 1 << iota
	Append
	Direct
	Read
	Edit

	None Rights = 0
	All         = Comment | Append | Direct | Read | Edit
)

const (
	letters   = "cadre"
	registers = 4
	flags     = registers * len(letters)
)

// Has reports whether r holds every right in want.
func (r Rights) Has(want Rights) bool { return r&want == want }

// String gives five characters, such as "c--r-".
func (r Rights) String() string {
	text := []byte(letters)
	for i := range text {
		if r&(1<<i) == 0 {
			text[i] = '-'
		}
	}
	return string(text)
}

// Register names one quarter of a permission string.
type Register int

// The four registers, in the order in which they are written.
const (
	Author Register = iota
	ParentAuthor
	Group
	Others
)

// Permissions is the 20 flags of an entry. Bit n is character n of its text.
type Permissions uint32

// Compose joins four registers.
func Compose(author, parentAuthor, group, others Rights) Permissions {
	var p Permissions
	for i, r := range [registers]Rights{author, parentAuthor, group, others} {
		p |= Permissions(r) << (i * len(letters))
	}
	return p
}

// In gives the rights that one register holds.
func (p Permissions) In(r Register) Rights {
	return Rights(p>>(int(r)*len(letters))) & All
}

// String gives the 20 characters.
func (p Permissions) String() string {
	return p.In(Author).String() + p.In(ParentAuthor).String() + p.In(Group).String() + p.In(Others).String()
}

// Parse reads a typed string: "cadre" four times, with a hyphen for each right
// withheld. Capitals are accepted, and so is white space around a register.
func Parse(text string) (Permissions, error) {
	var p Permissions
	n := 0
	for _, c := range text {
		if unicode.IsSpace(c) {
			if n%len(letters) != 0 {
				return 0, errors.New("permissions may have spaces only between their four groups of five characters")
			}
			continue
		}
		if n == flags {
			return 0, fmt.Errorf("permissions must be %d characters, and these are longer", flags)
		}
		switch want := rune(letters[n%len(letters)]); c {
		case want, unicode.ToUpper(want):
			p |= 1 << n
		case '-':
		default:
			return 0, fmt.Errorf("character %d of the permissions must be %q or '-', not %q", n+1, want, c)
		}
		n++
	}
	if n != flags {
		return 0, fmt.Errorf("permissions must be %d characters, such as %s, and these are %d",
			flags, strings.Repeat("c--r-", registers), n)
	}
	return p, nil
}

// MarshalText implements encoding.TextMarshaler.
func (p Permissions) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Permissions) UnmarshalText(text []byte) (err error) {
	*p, err = Parse(string(text))
	return err
}
