package pages

import (
	"html/template"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/lru"
	"cadre/projections/entries"
)

func TestARememberedPostIsWhatItsViewerWouldGetAfresh(t *testing.T) {
	static, err := loadAssets()
	if err != nil {
		t.Fatal(err)
	}
	all, err := parseTemplates(static)
	if err != nil {
		t.Fatal(err)
	}
	thread, err := all["thread"]()
	if err != nil {
		t.Fatal(err)
	}
	kept := &fragments{parts: thread, kept: lru.New[post, template.HTML](maxFragments)}
	distinct := map[template.HTML]bool{}
	for _, author := range []events.UserID{0, 1} {
		for _, viewer := range []events.UserID{0, 1, 2, 3} {
			for _, rights := range []string{"---r-", "cadre"} {
				for _, html := range []string{"before its erasure", ""} {
					p := post{Entry: entries.Entry{ID: 7, Version: 9, Author: author, Rights: rights, HTML: html}, Reply: true, viewer: viewer}
					var fresh strings.Builder
					got, err := kept.post(p)
					if err != nil || kept.parts.ExecuteTemplate(&fresh, "post", p) != nil || string(got) != fresh.String() {
						t.Errorf("%+v is shown as %s, not %s: %v", p, got, &fresh, err)
					}
					distinct[got] = true
				}
			}
		}
	}
	if len(distinct) < 16 {
		t.Errorf("only %d of the posts differ", len(distinct))
	}
}
