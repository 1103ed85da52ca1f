package entries

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/sqlite"
	"cadre/internal/state"
)

// tables reads and writes rows with no regard to who is asking. Nothing that it
// gives may leave this package unjudged.
type tables struct {
	*sqlite.Tx
	// memo is set only where the snapshot's position, seq, is known.
	memo *memo
	seq  events.Seq
}

// The columns that hold a state.Entry, in both entries and revisions.
const (
	columns = `id, version, parent, template, grp, author, creator, permissions, executable, priority,
		size, created, date, body_version, deleted_by, held, editor`
	marks = `?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?`
)

func fields(e *state.Entry) []any {
	return []any{
		(*int64)(&e.ID), (*int64)(&e.Version), (*int64)(&e.Parent), (*int64)(&e.Template), (*int64)(&e.Group),
		(*int64)(&e.Author), (*int64)(&e.Creator), (*uint32)(&e.Permissions), &e.Executable, &e.Priority,
		&e.Size, &e.Created, &e.Date, (*int64)(&e.BodyVersion), (*int64)(&e.DeletedBy), &e.Held, (*int64)(&e.Editor),
	}
}

func values(e state.Entry) []any {
	return []any{
		int64(e.ID), int64(e.Version), int64(e.Parent), int64(e.Template), int64(e.Group),
		int64(e.Author), int64(e.Creator), int64(e.Permissions), int64(e.Executable), int64(e.Priority),
		int64(e.Size), e.Created, e.Date, int64(e.BodyVersion), int64(e.DeletedBy), e.Held, int64(e.Editor),
	}
}

// version is an entry at some moment, with who owned its parent then.
type version struct {
	state.Entry
	parentAuthor access.UserID
}

func (v version) guard() access.Guard { return v.Guard(v.parentAuthor) }

func (v *version) exists() bool { return v.ID != 0 }

type text struct{ title, subtitle, body string }

// entryAt gives an entry as it was after an event, or the zero Entry.
func (t tables) entryAt(id events.EntryID, at events.Seq) (e state.Entry, err error) {
	_, err = t.Row(`SELECT `+columns+` FROM revisions WHERE id = ? AND version <= ? ORDER BY version DESC LIMIT 1`,
		[]any{id, at}, fields(&e)...)
	return e, err
}

func (t tables) authorAt(id events.EntryID, at events.Seq) (author access.UserID, err error) {
	if id != 0 {
		_, err = t.Row(`SELECT author FROM revisions WHERE id = ? AND version <= ? ORDER BY version DESC LIMIT 1`,
			[]any{id, at}, &author)
	}
	return author, err
}

func (t tables) versionAt(id events.EntryID, at events.Seq) (v version, err error) {
	found, err := t.Row(`SELECT `+columns+`, (SELECT iif(version <= ?2, author, -1) FROM entries WHERE id = e.parent) FROM entries e WHERE id = ?1`,
		[]any{id, at}, append(fields(&v.Entry), &v.parentAuthor)...)
	// Most often neither the entry nor its parent has changed since.
	if err != nil || !found || v.Version <= at && v.parentAuthor >= 0 {
		return v, err
	}
	if v.Entry, err = t.entryAt(id, at); err == nil {
		v.parentAuthor, err = t.authorAt(v.Parent, at)
	}
	return v, err
}

func (t tables) titleAt(id events.EntryID, at events.Seq) (title string, err error) {
	_, err = t.Row(`SELECT title FROM revisions INDEXED BY titles
		WHERE id = ? AND version <= ? AND title IS NOT NULL ORDER BY version DESC LIMIT 1`, []any{id, at}, &title)
	return title, err
}

// textAt puts an entry's past text together from its revisions.
func (t tables) textAt(id events.EntryID, at events.Seq) (was text, err error) {
	if was.title, err = t.titleAt(id, at); err != nil {
		return was, err
	}
	if _, err = t.Row(`SELECT subtitle FROM revisions INDEXED BY subtitles
		WHERE id = ? AND version <= ? AND subtitle IS NOT NULL ORDER BY version DESC LIMIT 1`, []any{id, at}, &was.subtitle); err != nil {
		return was, err
	}
	var parts []string
	var kind events.Kind
	var part string
	err = t.Each(`SELECT kind, body FROM revisions WHERE id = ? AND version <= ? AND body IS NOT NULL ORDER BY version DESC`,
		[]any{id, at}, []any{&kind, &part}, func() bool {
			parts = append(parts, part)
			return kind == events.EntryAppended
		})
	slices.Reverse(parts)
	was.body = strings.Join(parts, "")
	return was, err
}

// textSince brings an entry's text forward from one position to a later one.
func (t tables) textSince(id events.EntryID, was text, from, to events.Seq) (text, error) {
	var e events.Event
	var own [3]*string
	err := t.Each(`SELECT kind, title, subtitle, body FROM revisions WHERE id = ? AND version > ? AND version <= ? ORDER BY version`,
		[]any{id, from, to}, []any{&e.Kind, &own[0], &own[1], &own[2]}, func() bool {
			clear(e.Text)
			for i, field := range textFields {
				if own[i] != nil {
					e.SetText(field, *own[i])
				}
			}
			was = was.apply(&e)
			return true
		})
	return was, err
}

// viewerAt gives a user with the groups that they had after an event.
func (t tables) viewerAt(user access.UserID, at events.Seq) (access.Viewer, error) {
	// Anyone can put anyone in many groups, so this must not copy the list for each.
	in := map[access.GroupID]bool{}
	var change Membership
	err := t.Each(`SELECT grp, joined FROM memberships WHERE user = ? AND seq <= ? ORDER BY seq`,
		[]any{user, at}, []any{&change.group, &change.joined}, func() bool {
			if in[change.group] = true; !change.joined {
				delete(in, change.group)
			}
			return true
		})
	return access.Viewer{User: user, Groups: slices.Sorted(maps.Keys(in))}, err
}

// rank sorts the highest priority first.
func rank(e state.Entry) int64 { return -int64(e.Priority) }

var collators = sync.Pool{New: func() any { return collate.New(language.Und) }}

// titleKey sorts titles as a dictionary does.
func titleKey(title string) []byte {
	if title == "" {
		return []byte{0}
	}
	collator, _ := collators.Get().(*collate.Collator)
	defer collators.Put(collator)
	return append([]byte{1}, collator.KeyFromString(new(collate.Buffer), title)...)
}
