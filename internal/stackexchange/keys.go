package stackexchange

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
)

// The keys made here are on the log for ever: changing a format duplicates every
// site that is imported again. They cannot be erased, so they hold no text.

// siteKey is a source site, numbered from 1 in the order of first import. It
// is also a key of the site's board.
type siteKey int

func (s siteKey) String() string { return fmt.Sprintf("stackexchange/%d", int(s)) }

// row is the key of a post, comment or revision. A post's key includes its time,
// to the millisecond, which is what tells it from another site's post of that id.
func (s siteKey) row(t table, id, at int64) string {
	switch t {
	case posts:
		return fmt.Sprintf("%s/post/%d@%d", s, id, at)
	case comments:
		return fmt.Sprintf("%s/comment/%d", s, id)
	default:
		return fmt.Sprintf("%s/revision/%d", s, id)
	}
}

// author is the key of an account, or "" for a row that names nobody.
func (s siteKey) author(user sql.NullInt64, name string) string {
	switch {
	case user.Valid:
		return fmt.Sprintf("%s/user/%d", s, user.Int64)
	case name != "":
		digest := sha256.Sum256(fmt.Appendf(nil, "%s/%s", s, name))
		return fmt.Sprintf("%s/departed/%x", s, digest[:16])
	}
	return ""
}

// boardKey is the key under which a board is made, before its site has a number.
func boardKey(first post) string { return fmt.Sprintf("stackexchange/board/%d@%d", first.id, first.at) }
