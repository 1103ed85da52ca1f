package pages

import (
	"html/template"
	"strings"

	"cadre/internal/lru"
)

const (
	// maxFragments is how many bytes of posts' markup, with the posts, are kept.
	maxFragments = 16 << 20
	// postOverhead is about what a post takes besides its texts.
	postOverhead = 1 << 10
	// anotherUser stands for any signed-in viewer but a post's author. They all get the same markup.
	anotherUser = -1
)

// fragments remembers the markup of posts, which is most of the work of a thread's page.
// The key is the whole post, rights and all, so nothing can be out of date or meant for someone else.
type fragments struct {
	// parts defines "post".
	parts *template.Template
	kept  *lru.Cache[post, template.HTML]
}

func (f *fragments) post(p post) (template.HTML, error) {
	if p.viewer != 0 && p.viewer != p.Author {
		p.viewer = anotherUser
	}
	if markup, ok := f.kept.Get(p); ok {
		return markup, nil
	}
	var out strings.Builder
	if err := f.parts.ExecuteTemplate(&out, "post", p); err != nil {
		return "", err
	}
	markup := template.HTML(strings.Clone(out.String()))
	f.kept.Put(p, markup, len(markup)+len(p.Body)+len(p.HTML)+postOverhead)
	return markup, nil
}
