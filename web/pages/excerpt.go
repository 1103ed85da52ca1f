package pages

import (
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// maxExcerpt is in characters.
const maxExcerpt = 180

// excerpt gives the first words of a rendered body, without what it quotes.
func excerpt(rendered string) string {
	var text strings.Builder
	tokens, quoting := html.NewTokenizer(strings.NewReader(rendered)), 0
	// A character takes at most four bytes, and some of them may be white space.
	for kind := tokens.Next(); kind != html.ErrorToken && text.Len() < 8*maxExcerpt; kind = tokens.Next() {
		switch token := tokens.Token(); {
		case token.DataAtom == atom.Blockquote && kind == html.StartTagToken:
			quoting++
		case token.DataAtom == atom.Blockquote:
			quoting--
		case kind == html.TextToken && quoting == 0:
			text.WriteString(token.Data)
		}
	}
	words := []rune(strings.Join(strings.Fields(text.String()), " "))
	if len(words) <= maxExcerpt {
		return string(words)
	}
	cut := string(words[:maxExcerpt])
	if space := strings.LastIndexByte(cut, ' '); space > len(cut)/2 {
		cut = cut[:space]
	}
	return cut + "…"
}
