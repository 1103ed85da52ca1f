package octavia

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"cadre/internal/access"
)

// family gives Ada's post, its template, and that template's parent.
func family(s *memorySite) (post, heir, base EntryID) {
	base = s.code(Template, ada, private, `Remarks are ignored.
		[begin preamble] var trail = "base"; "dropped"; var markdown = 0 [end preamble]
		[begin mode view]base view[end mode view]
		[begin mode trail][trail][end mode trail]
		[begin mode change]change[end mode change]
		[edit modes: change] [show modes: view change ghost]`)
	heir = s.add(private, Entry{Executable: Template, Author: ada, Parent: base, Body: `[begin preamble]
		[var own = ", heir"][trail += own] [end preamble][show modes: trail, view][read modes: change]heir of [$_title]`})
	return s.add(readable, Entry{Author: ada, Template: heir, Title: "Post", Body: "*hi*"}), heir, base
}

func TestModesAreInheritedAndOverridden(t *testing.T) {
	s := newSite()
	post, _, _ := family(s)
	for mode, want := range map[string]string{"": "heir of Post", "trail": "base, heir", "title": `<a href="/e/3">Post</a>`} {
		got, _ := s.try(bob, post, mode)
		wantHTML(t, got, want)
	}
	if _, err := s.try(bob, post, "ghost"); !errors.Is(err, ErrNoMode) {
		t.Errorf("a missing mode: %v", err)
	}
	if got := s.run(t, `[page("ghost", %d)]`, post); got.Failure != nil || !strings.Contains(got.HTML, "no such mode") {
		t.Errorf("a missing mode within a page: %+v", got)
	}
}

func TestModesAndTabsNeedTheirRights(t *testing.T) {
	s := newSite()
	post, heir, _ := family(s)
	script := s.add(shared, Entry{Author: ada, Template: heir, Executable: RunAsViewer, Body: `([page("change", 3)])`})
	for viewer, want := range map[access.UserID][]string{ada: {"view", "change", "trail"}, bob: {"view", "trail"}} {
		for _, id := range []EntryID{post, script} {
			if got := s.view(t, viewer, id).Tabs; !slices.Equal(got, want) {
				t.Errorf("user %d has tabs %v on entry %d", viewer, got, id)
			}
		}
	}
	wantHTML(t, s.view(t, ada, script), "(change)")
	wantHTML(t, s.view(t, bob, script), "()")
	if _, err := s.try(bob, post, "change"); !errors.Is(err, ErrForbidden) {
		t.Errorf("view: %v", err)
	}
	if _, err := s.activate(bob, post, "change"); !errors.Is(err, ErrForbidden) {
		t.Errorf("activation: %v", err)
	}
}

func TestBuiltInTemplateStandsIn(t *testing.T) {
	for name, spoil := range map[string]func(s *memorySite, heir, base EntryID){
		"deleted":     func(s *memorySite, heir, _ EntryID) { delete(s.entries, heir) },
		"made plain":  func(s *memorySite, heir, _ EntryID) { s.change(heir, func(e *Entry) { e.Executable = Plain }) },
		"made script": func(s *memorySite, heir, _ EntryID) { s.change(heir, func(e *Entry) { e.Executable = RunAsOwner }) },
		"with no view": func(s *memorySite, heir, base EntryID) {
			s.change(heir, func(e *Entry) { e.Body = "\n" })
			s.change(base, func(e *Entry) { e.Body = "[begin preamble] var markdown = 0 [end preamble]" })
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite()
			post, heir, base := family(s)
			spoil(s, heir, base)
			wantHTML(t, s.view(t, bob, post), "<div class=\"prose\"><p><em>hi</em></p>\n</div>")
		})
	}
}

func TestSummaryShowsNoCode(t *testing.T) {
	s := newSite()
	got, _ := s.try(bob, s.code(RunAsViewer, eve, shared, "[source]"), "summary")
	wantHTML(t, got, `<div class="card"><h3><a href="/e/1">Entry 1</a></h3><p class="meta">&lt;Eve&gt;, 14 March 2026</p></div>`)
}

func TestInheritingNeedsTheRightToUseTheParent(t *testing.T) {
	for permissions, want := range map[string]string{"cadre----------c----": "nothing is called key", "cadre----------ca---": "swordfish"} {
		s := newSite()
		base := s.code(Template, ada, permissions, `[begin preamble] var key = "swordfish" [end preamble]`)
		heir := s.add(shared, Entry{Executable: Template, Author: eve, Parent: base, Body: "[key]"})
		post := s.add(private, Entry{Author: eve, Template: heir})
		for _, owner := range []access.UserID{eve, ada} { // handing it over gains nothing
			s.change(heir, func(e *Entry) { e.Author, e.Editor = owner, eve })
			if got := s.view(t, eve, post).HTML; !strings.Contains(got, want) {
				t.Errorf("%s, owned by %d: %s", permissions, owner, got)
			}
		}
	}
}

func TestBrokenAncestorFailsRatherThanOpeningItsModes(t *testing.T) {
	s := newSite()
	post, _, base := family(s)
	s.change(base, func(e *Entry) { e.Body += "[" })
	wantFailure(t, s.view(t, ada, post), "entry 1, line 6")
	wantFailure(t, s.view(t, bob, post), "code that you may not read has failed")
}
