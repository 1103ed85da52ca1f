// Package examples holds the entries that an admin can install to start from.
// docs/scripting.md describes them.
package examples

import (
	"embed"

	"cadre/internal/state"
)

//go:embed *.octavia *.md
var files embed.FS

// LettersMark stands in a body for the id of the entry titled Letters.
const LettersMark = "LETTERS_BOARD"

// The titles that others refer to.
const (
	Letters = "Letters"
	board   = "Examples"
	layout  = "Blog template"
	blog    = "Blog"
)

const (
	private   = "cadre---------------"
	readable  = "cadre---r----r----r-"
	usable    = "cadre-a-r--a-r--a-r-"
	discussed = "cadrec--r-cadrec--r-"
)

// An Example is an entry to create. Parent and Template are the titles of earlier ones; with no Parent it is a board.
type Example struct {
	Title, Subtitle, Body string
	Parent, Template      string
	Executable            int
	Permissions           string
}

// All gives the examples in the order of their creation. The first is the board that holds the code.
func All() []Example {
	return []Example{
		{Title: board, Subtitle: "Scripts, a template and a function to use and to copy", Body: body("board.md"), Permissions: readable},
		{Title: Letters, Subtitle: "What the contact form has been sent", Permissions: private},
		{Title: "plural", Subtitle: "A function: plural(3, \"vote\") is “3 votes”", Body: body("plural.octavia"), Parent: board, Executable: state.Function, Permissions: usable},
		{Title: layout, Subtitle: "A template for a blog and its posts", Body: body("blog.octavia"), Parent: board, Executable: state.Template, Permissions: usable},
		{Title: "My recent posts", Subtitle: "A script that runs as its reader", Body: body("recent.octavia"), Parent: board, Executable: state.RunAsViewer, Permissions: usable},
		{Title: "Contact us", Subtitle: "Only the keeper of this form reads what you send", Body: body("contact.octavia"), Parent: board, Executable: state.RunAsOwner, Permissions: usable},
		{Title: "When should we meet?", Subtitle: "One vote for each member. Only the keeper of this poll sees who chose what", Body: body("poll.octavia"), Parent: board, Executable: state.RunAsOwner, Permissions: usable},
		{Title: blog, Subtitle: "News from the people who run this site", Template: layout, Permissions: readable},
		{Title: "Hello, world", Body: body("post.md"), Parent: blog, Template: layout, Permissions: discussed},
	}
}

func body(name string) string {
	text, err := files.ReadFile(name)
	if err != nil {
		panic(err) // the files are part of the program
	}
	return string(text)
}
