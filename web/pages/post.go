package pages

import (
	"cmp"
	"html/template"
	"strings"
	"unicode"
	"unicode/utf8"

	"cadre/events"
	"cadre/internal/access"
	"cadre/projections/entries"
)

// hues is how many colours the style sheet has for avatars.
const hues = 8

// post is an entry as the templates show it.
//
// A part that only some posts have is wrapped in {{if .Is "fact"}} and marked
// data-when="fact". A blank post has every part, so one template serves both the
// server and assets/post.js, which knows the same facts.
type post struct {
	entries.Entry
	// Reply says that it stands under another post, and Depth how far it is indented.
	Reply bool
	Depth int
	// Answers names the parent, where indenting does not show it.
	Answers string
	// Orphan says that the viewer cannot see its parent.
	Orphan bool
	// Unread says that it is new since the viewer was last here.
	Unread bool
	Lens   lens

	viewer events.UserID
	roles  roles
	blank  bool
}

func (s scene) post(e entries.Entry) post {
	return post{Entry: e, Lens: s.lens, viewer: s.viewer.ID, roles: rolesIn(s.view)}
}

func blankPost() post { return post{blank: true} }

var facts = map[string]func(post) bool{
	"linked":   func(p post) bool { return p.AuthorHandle != "" },
	"unlinked": func(p post) bool { return p.AuthorHandle == "" },
	"handed":   func(p post) bool { return p.Creator != p.Author },
	"changed":  func(p post) bool { return !p.Date.Equal(p.Created) },
	"pinned":   func(p post) bool { return p.Priority > 0 },
	"private":  post.private,
	"titled":   func(p post) bool { return p.Depth > 0 && p.Title != "" },
	"far":      func(p post) bool { return p.Answers != "" },
	"orphan":   func(p post) bool { return p.Orphan },
	"reply":    func(p post) bool { return p.May('c') },
	"append":   func(p post) bool { return p.May('a') && p.Executable == 0 },
	"drawn":    func(p post) bool { return p.script() || p.Template != 0 },
	"edit":     func(p post) bool { return p.May('e') },
	"delete":   post.directable,
	"held":     func(p post) bool { return p.Held },
	"textless": func(p post) bool { return p.Title == "" && p.Body == "" },
	"moderate": func(p post) bool { return p.roles.Moderator },
	"report":   func(p post) bool { return p.viewer != 0 && p.Author != p.viewer },
	"hide":     func(p post) bool { return p.ownReply() && !p.private() },
	"publish":  func(p post) bool { return p.ownReply() && p.private() },
}

// Is reports whether a fact holds.
func (p post) Is(fact string) bool { return p.blank || facts[fact](p) }

// May reports whether the viewer holds the right with that letter.
func (p post) May(letter rune) bool { return strings.ContainsRune(p.Rights, letter) }

func (p post) ownReply() bool {
	return p.Reply && p.viewer != 0 && p.Author == p.viewer && p.directable()
}

// directable reports whether the viewer can direct it without an override.
func (p post) directable() bool { return p.May('d') && !p.Held }

// SignedIn reports whether the viewer is.
func (p post) SignedIn() bool { return p.viewer != 0 }

// Open leads to its own page, through the same lens.
func (p post) Open() link { return p.Lens.Link(p.Label(), p.Lens.address(p.ID, 0)) }

// private reports whether neither a group nor the public may read it.
func (p post) private() bool {
	permissions, err := access.Parse(p.Permissions)
	return err == nil && !(permissions.In(access.Group) | permissions.In(access.Others)).Has(access.Read)
}

// Name is the author's.
func (p post) Name() string { return cmp.Or(p.AuthorName, "Anonymous") }

// Maker is the creator's name.
func (p post) Maker() string { return cmp.Or(p.CreatorName, "Anonymous") }

// Credit names it where there is no byline. Anyone can hand a post to anyone, so the author's name alone could be forged.
func (p post) Credit() string {
	if p.Creator == p.Author {
		return p.Name()
	}
	return p.Name() + ", created by " + p.Maker()
}

// Label is what to call it in a heading or a link.
func (p post) Label() string { return cmp.Or(strings.TrimSpace(p.Title), "Post by "+p.Credit()) }

// Content is the body, which the Markdown renderer has sanitised. Code shows as it is written.
func (p post) Content() template.HTML {
	if p.Executable != 0 && p.HTML != "" {
		return template.HTML(`<pre tabindex="0"><code>` + template.HTMLEscapeString(p.Body) + "</code></pre>")
	}
	return template.HTML(p.HTML)
}

// Excerpt is the start of the body, as plain text.
func (p post) Excerpt() string { return excerpt(p.HTML) }

// initial gives the letter that stands for a name on its avatar.
func initial(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first))
}

// hue gives the colour of a user's or a board's avatar.
func hue(id any) int64 {
	switch id := id.(type) {
	case events.UserID:
		return int64(id) % hues
	case events.EntryID:
		return int64(id) % hues
	}
	return 0
}
