package octavia

import (
	"slices"
	"testing"
)

func TestWritesNameTheirAuthorityAndScript(t *testing.T) {
	s := newSite()
	board := s.add(private, Entry{Author: ada})
	s.function("rename", ada, private, `[direct(_args[0], "title", "new")]`)
	const body = `[var id = create(1, field("t"), {*[1 + 1]*}); append(id, "!"); rename(id); entry(id).title; entry(id).body;
		direct(id, "priority", -2); edit(id, 5); length(entries(1)); delete(id); length(entries(1)); type(entry(id))]`
	asOwner, asViewer := s.code(RunAsOwner, ada, shared, body), s.code(RunAsViewer, ada, shared, body)

	_, err := s.activate(bob, asViewer, "", "t", "x")
	wantError(t, err, "you may not create entry 1")
	got, err := s.activate(bob, asOwner, "", "t", "a\r\nb\xff")
	if err != nil {
		t.Fatal(err)
	}
	wantHTML(t, got, "new*2*!10null")
	id := s.last
	want := []logged{
		{ada, Write{Verb: Create, Script: asOwner, Entry: board, Title: "a\nb\uFFFD", Text: "*2*"}},
		{ada, Write{Verb: Append, Script: asOwner, Entry: id, Text: "!"}},
		{ada, Write{Verb: Direct, Script: asOwner, Entry: id, Field: "title", Text: "new"}},
		{ada, Write{Verb: Direct, Script: asOwner, Entry: id, Field: "priority", Number: -2}},
		{ada, Write{Verb: Edit, Script: asOwner, Entry: id, Text: "5"}},
		{ada, Write{Verb: Delete, Script: asOwner, Entry: id}},
	}
	if !slices.Equal(s.log, want) {
		t.Errorf("got  %+v\nwant %+v", s.log, want)
	}
}

func TestViewingNeverWrites(t *testing.T) {
	s := newSite()
	for _, write := range []string{`create(1, "", "x")`, `edit(1, "")`, `append(1, "x")`, `direct(1, "title", "")`, `delete(1)`} {
		wantFailure(t, s.run(t, "[%s]", write), "nothing can be written while viewing")
	}
	if len(s.log) > 0 {
		t.Errorf("wrote %v", s.log)
	}
}

func TestOnlyTheActivatedModeWrites(t *testing.T) {
	s := newSite()
	writer := s.code(RunAsViewer, ada, shared, `[edit($_id, "")]`)
	_, err := s.activate(ada, s.code(RunAsViewer, ada, shared, `[page("view", %d)]`, writer), "")
	wantError(t, err, "only the activated mode")

	eager := s.code(Template, ada, shared, `[begin preamble] edit($_id, "") [end preamble]`)
	_, err = s.activate(ada, s.add(shared, Entry{Author: ada, Template: eager}), "")
	wantError(t, err, "only the activated mode")

	template := s.code(Template, ada, shared, `[begin preamble] var save = function() edit($_id, field("body")) [end preamble]
		[begin mode change][$_body; page("title", $_id); save(); $_body][end mode change][begin mode title]>[end mode title]`)
	got, err := s.activate(bob, s.add(open, Entry{Author: ada, Template: template, Body: "old"}), "change", "body", "new")
	if err != nil {
		t.Fatal(err)
	}
	wantHTML(t, got, "old&gt;new")
	if len(s.log) != 1 || s.log[0].as != bob || s.log[0].Script != template {
		t.Errorf("wrote %+v", s.log)
	}
}

func TestDrawnEntriesDoNotSeeTheForm(t *testing.T) {
	s := newSite()
	const show = `[_posted] [field("a")] [fields("a")] [type(field("b"))];`
	s.code(RunAsViewer, eve, shared, show)
	got, _ := s.activate(bob, s.code(RunAsViewer, ada, shared, show+`[page("view", 1)]`), "", "a", "1", "a", "2")
	wantHTML(t, got, "true 1 12 null;false   null;")
}

func TestAnyFailureFailsAnActivation(t *testing.T) {
	s := newSite()
	s.code(RunAsViewer, ada, shared, "[1 / 0]")
	_, err := s.activate(ada, s.code(RunAsViewer, ada, shared, `[edit($_id, ""); page("view", 1)]`), "")
	wantError(t, err, "entry 1, line 1, column 4: division by zero")
}

func TestCodeCannotVouchForCode(t *testing.T) {
	s := newSite()
	for _, field := range []string{"executable", "author", "body"} {
		_, err := s.activate(ada, s.code(RunAsOwner, ada, shared, `[direct($_id, %q, 1)]`, field), "")
		wantError(t, err, "direct needs field to be one of")
	}
}

func TestOwnersRefusalIsToldOnlyToTheOwner(t *testing.T) {
	s := newSite()
	script := s.code(RunAsOwner, ada, shared, `[delete(76 + 1)]`)
	_, err := s.activate(bob, script, "")
	wantError(t, err, "delete was refused to the script's owner")
	_, err = s.activate(ada, script, "")
	wantError(t, err, "you may not delete entry 77")
}

func TestRunSeesItsOwnChangesToCode(t *testing.T) {
	s := newSite()
	s.function("f", ada, shared, "a")
	s.add(shared, Entry{Author: ada, Template: s.code(Template, ada, shared, "b")})
	got, _ := s.activate(ada, s.code(RunAsViewer, ada, shared, `[f(); page("view", 3); edit(1, "c"); edit(2, "d"); f(); page("view", 3)]`), "")
	wantHTML(t, got, "abcd")
}
