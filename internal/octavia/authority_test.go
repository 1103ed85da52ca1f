package octavia

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"cadre/internal/access"
)

func TestOwnersScriptReadsWhatItsViewerCannot(t *testing.T) {
	s := newSite()
	secret := s.add(private, Entry{Author: ada, Title: "secret"})
	s.function("peek", ada, shared, `[var e = entry(_args[0]); return if(e) e.title else "nothing"]`)
	const body = `[peek(%d)] [can("r", %[1]d)] [_viewer.name]`
	wantHTML(t, s.view(t, bob, s.code(RunAsOwner, ada, shared, body, secret)), "secret true Bob")
	wantHTML(t, s.view(t, bob, s.code(RunAsViewer, ada, shared, body, secret)), "nothing false Bob")
}

func TestOwnersScriptNeedsAnOwnerWhoCanAct(t *testing.T) {
	s := newSite()
	suspended := s.add(shared, Entry{Executable: RunAsOwner, Author: ada, AuthorSuspended: true, Body: "ran"})
	wantFailure(t, s.view(t, bob, suspended), "has none who can act")
	wantFailure(t, s.view(t, bob, s.code(RunAsOwner, nobody, shared, "ran")), "has none who can act")
}

func TestRunningAndReadingAreSeparateRights(t *testing.T) {
	s := newSite()
	const body = `<b>[1 + 1]</b>`
	wantHTML(t, s.view(t, nobody, s.code(RunAsOwner, ada, runnable, body)), "<b>2</b>")

	source := s.code(RunAsOwner, ada, readable, body)
	wantHTML(t, s.view(t, bob, source), `<div class="prose"><pre><code>&lt;b&gt;[1 + 1]&lt;/b&gt;</code></pre></div>`)
	if _, err := s.activate(bob, source, ""); !errors.Is(err, ErrForbidden) {
		t.Errorf("activating without a: %v", err)
	}

	hidden := s.code(RunAsViewer, ada, runnable, `[$_id] [type($_body)] [keys(@_this)] [type(entry($_id))]`)
	wantHTML(t, s.view(t, bob, hidden), "3 null id null")
	for id, mode := range map[EntryID]string{
		hidden: "title", 99: "", s.code(RunAsOwner, ada, private, body): "", s.code(Function, ada, runnable, body): "", s.code(Plain, ada, runnable, body): "",
	} {
		if _, err := s.try(bob, id, mode); !errors.Is(err, ErrNotFound) {
			t.Errorf("entry %d in mode %q: %v", id, mode, err)
		}
	}
}

func TestOnlyScriptsRunWhenViewed(t *testing.T) {
	s := newSite()
	for _, kind := range []Kind{Plain, Template, Function} {
		if got := s.view(t, ada, s.code(kind, ada, shared, "[1 + 1]")).HTML; !strings.Contains(got, "[1 + 1]") {
			t.Errorf("kind %d shows %s", kind, got)
		}
	}
}

func TestFailuresHideUnreadableSource(t *testing.T) {
	s := newSite()
	for _, body := range []string{"[hush]", "[hush + 1 * 2]"} {
		got := s.view(t, bob, s.code(RunAsViewer, ada, runnable, body)).Failure
		if want := (Error{Message: "code that you may not read has failed"}); got == nil || *got != want {
			t.Errorf("%s: %+v", body, got)
		}
	}
	if got := s.view(t, bob, s.code(RunAsViewer, ada, runnable, `[fail("Too late")]`)).Failure; *got != (Error{Message: "Too late"}) {
		t.Errorf("fail: %+v", got)
	}

	s.function("direct_failure", bob, runnable, "\n\n[hush]")
	s.function("closure", bob, runnable, "\n\n[return function() hush]")
	shown := s.function("shown", bob, shared, "\n\n[loud]")
	wantFailure(t, s.run(t, " [direct_failure()]"), "line 1, column 3: code that you may not read has failed")
	wantFailure(t, s.run(t, " [closure()()]"), "line 1, column 3: code that you may not read has failed")
	wantFailure(t, s.run(t, "[shown()]"), fmt.Sprintf("entry %d, line 3, column 2: nothing is called loud", shown))

	// The owner's right to read is not the viewer's.
	s.function("mine", ada, private, "[hush]")
	wantFailure(t, s.view(t, bob, s.code(RunAsOwner, ada, shared, "[mine()]")), "code that you may not read")
}

func TestFailuresQuoteNoValues(t *testing.T) {
	s := newSite()
	secret := s.add(private, Entry{Author: ada, Title: "swordfish"})
	for _, use := range []string{"x - 1", "x()", "call(x)", "page(x, 1)", "entry(x)", "can(x, 1)", `locate("title", x, 1)`, "list()[x]", `date(0, x + "%")`} {
		got := s.view(t, bob, s.code(RunAsOwner, ada, shared, "[var x = entry(%d).title; %s]", secret, use)).HTML
		if !strings.Contains(got, "problem") || strings.Contains(got, "swordfish") {
			t.Errorf("%s shows %s", use, got)
		}
	}
}

func TestUnreadableIsTheSameAsMissing(t *testing.T) {
	for _, use := range []string{
		`page("view", 3)`, `page("nope", 3)`, `children("title", 2)`, `index("title", 2)`, `locate("title", "title", "hush")`,
		`search("title", "body", "SECRET")`, `type(entry(3))`, `length(entries(2))`, `length(locate_entries("id", 3))`,
		`length(search_entries("title", "hu"))`, `can("r", 3)`, `hush()`, `call("hush")`,
	} {
		s := newSite()
		script := s.code(RunAsViewer, ada, shared, "[%s]", use)
		board := s.add(readable, Entry{Author: eve})
		missing := s.view(t, bob, script).HTML
		s.add(private, Entry{Author: ada, Parent: board, Executable: Function, Title: "hush", Body: "secret"})
		if hidden := s.view(t, bob, script).HTML; hidden != missing {
			t.Errorf("%s gives %q, and with no such entry %q", use, hidden, missing)
		}
		if s.view(t, ada, script).HTML == missing {
			t.Errorf("%s shows its author nothing either", use)
		}
	}
}

func TestUnreadableEntriesCostWhatMissingOnesDo(t *testing.T) {
	s := newSite()
	s.add(private, Entry{Author: ada, Body: strings.Repeat("x", 1000)})
	cost := func(id EntryID) budget {
		r := s.engine.newRun(t.Context(), s, Request{})
		r.entry(bob, id)
		return r.used
	}
	if cost(1) != cost(2) {
		t.Errorf("%+v against %+v", cost(1), cost(2))
	}
}

func TestFunctionsNeedTheRightToRun(t *testing.T) {
	s := newSite()
	s.function("twice", bob, runnable, "[return _args[0] * 2]\n")
	s.function("in bold", bob, runnable, "<b>[_args]</b>")
	s.function("shelved", bob, readable, "x")
	s.function("nosy", bob, runnable, "[mine]")
	wantHTML(t, s.run(t, `[map(twice, list(1, 2))] [call("in bold", "<", 1)]`), "24 <b>&lt;1</b>")
	wantFailure(t, s.run(t, "[shelved()]"), "nothing is called shelved")
	wantFailure(t, s.run(t, "[var mine = 1; nosy()]"), "has failed")
}

func TestOwnersScriptRefusesOtherPeoplesCode(t *testing.T) {
	s := newSite()
	inner := s.function("inner", ada, open, "ok")
	s.function("outer", ada, shared, "[inner()]")
	base := s.code(Template, ada, open, "[begin preamble][end preamble]")
	heir := s.add(shared, Entry{Executable: Template, Author: ada, Parent: base, Body: "[inner()]"})
	post := s.add(private, Entry{Author: ada, Template: heir})
	calls := s.code(RunAsOwner, ada, shared, "[outer()]")
	draws := s.code(RunAsOwner, ada, shared, `[page("view", %d)]`, post)
	wantHTML(t, s.view(t, bob, calls), "ok")
	wantHTML(t, s.view(t, bob, draws), "ok")

	s.change(inner, func(e *Entry) { e.Editor = eve })
	wantFailure(t, s.view(t, bob, calls), "cannot use a function that someone else last changed")
	if got := s.view(t, bob, draws).HTML; !strings.Contains(got, "cannot use a function") {
		t.Errorf("a function called by a template: %s", got)
	}
	s.change(base, func(e *Entry) { e.Editor = eve })
	if got := s.view(t, bob, draws).HTML; !strings.Contains(got, "cannot use a template") {
		t.Errorf("an ancestor: %s", got)
	}
	wantHTML(t, s.view(t, ada, post), "ok")
}

func TestNestedCodeHasItsOwnAuthority(t *testing.T) {
	s := newSite()
	for _, author := range []access.UserID{ada, bob, eve} {
		s.add(private, Entry{Author: author, Title: "own"})
	}
	const whose = `[map(function(e) uid2name(e.author), locate_entries("title", "own"))]`
	asViewer, asEve := s.code(RunAsViewer, eve, shared, whose), s.code(RunAsOwner, eve, shared, whose)
	post := s.add(private, Entry{Author: ada, Title: "lent", Template: s.code(Template, ada, private, "[$_title]:"+whose)})
	outer := s.code(RunAsOwner, ada, shared, `[page("view", %d)] [page("view", %d)] [page("view", %d)] `+whose, asViewer, asEve, post)
	wantHTML(t, s.view(t, bob, outer), "Bob &lt;Eve&gt; lent:Bob Ada")
}

func TestOwnerLendsNoRightOverOtherScripts(t *testing.T) {
	s := newSite()
	outer := s.code(RunAsOwner, ada, shared, `([page("view", 2)])`)
	s.code(RunAsOwner, ada, private, "ran")
	wantHTML(t, s.view(t, bob, outer), "()")
	wantHTML(t, s.view(t, ada, outer), "(ran)")
}

func TestCodeCannotLookIntoWhatItDraws(t *testing.T) {
	for _, use := range []string{`text(drawn)`, `length({a[drawn]})`, `drawn == "x"`, `edit(2, drawn)`, `record(drawn, 1)`, `"" + list(drawn)`} {
		s := newSite()
		s.code(RunAsViewer, eve, shared, "for the viewer alone")
		s.add(private, Entry{Author: eve})
		_, err := s.activate(bob, s.code(RunAsOwner, eve, shared, `[var drawn = page("view", 1); %s]`, use), "")
		wantError(t, err, "used as text")
	}
}

func TestListingsHaveTheirOrders(t *testing.T) {
	s := newSite()
	board := s.add(private, Entry{Author: bob})
	plain := s.code(Template, bob, private, "[$_title]")
	for i, title := range []string{"c", "a", "z", "b"} {
		s.add(readable, Entry{Author: bob, Parent: board, Title: title, Template: plain, Priority: map[int]int{2: 1}[i]})
	}
	wantHTML(t, s.run(t, `[children("view", 1)] [index("view", 1)] [locate("view", "parent", 1)] [children("view", 1, 2, 1)] [index("view", 1, 0)]`+
		`[search("view", "title", "")]`), "zcab zabc bzac ca ")
}

func TestFailureStaysInItsEntrysPlace(t *testing.T) {
	s := newSite()
	s.code(RunAsViewer, ada, shared, "<b>[(function() [1; 1 / 0])()]")
	got := s.run(t, `[var a = "after"; {before[page("view", 1)][a]}]`)
	wantHTML(t, got, `before<p class="notice problem">entry 1, line 1, column 23: division by zero; test the divisor first</p>after`)
	if got.Failure != nil {
		t.Errorf("the outer entry failed: %v", got.Failure)
	}
}

func TestSitesErrorsReachTheHost(t *testing.T) {
	s := newSite()
	s.broken = errors.New("conflict")
	inner := s.code(RunAsViewer, ada, shared, `[entries(1)]`)
	if _, err := s.try(ada, s.code(RunAsViewer, ada, shared, `[page("view", %d)]`, inner), ""); !errors.Is(err, s.broken) {
		t.Errorf("view: %v", err)
	}
	if _, err := s.activate(ada, s.code(RunAsViewer, ada, shared, `[delete(1)]`), ""); !errors.Is(err, s.broken) {
		t.Errorf("activation: %v", err)
	}
}

func TestPreviewRunsAsTheViewerAndNeverWrites(t *testing.T) {
	s := newSite()
	secret := s.add(private, Entry{Author: ada, Title: "secret"})
	script := s.add(open, Entry{Author: ada, Executable: RunAsOwner, Title: "saved", Body: "saved"})
	base := s.code(Template, ada, shared, "[begin preamble] var a = 7 [end preamble]")
	s.function("foreign", ada, shared, "")
	preview := func(id EntryID, draft Draft) (Result, error) {
		return s.engine.Preview(context.Background(), s, Request{Entry: id, Viewer: bob}, draft)
	}
	for _, c := range []struct {
		entry EntryID
		draft Draft
		want  string
	}{
		{script, Draft{Kind: RunAsOwner, Body: "[$_title] [type(entry(1))]"}, "saved null"},
		{script, Draft{Kind: Template, Body: "[$_title][a]", Parent: base}, "saved7"},
		{script, Draft{Kind: RunAsViewer, Body: "[delete($_id)]"}, ">line 1, column 2: nothing can be written while viewing"},
		{0, Draft{Kind: RunAsOwner, Body: "[foreign()]"}, "someone else last changed"},
		{0, Draft{Kind: Function, Body: "[return 6 * 7]"}, "42"},
		{0, Draft{Kind: Plain, Body: "*[a]*"}, "<em>[a]</em>"},
	} {
		if got, err := preview(c.entry, c.draft); err != nil || !strings.Contains(got.HTML, c.want) {
			t.Errorf("%s: got %s and %v, want %s", c.draft.Body, got.HTML, err, c.want)
		}
	}
	if _, err := preview(secret, Draft{Kind: Template, Body: "[$_title]"}); !errors.Is(err, ErrNotFound) {
		t.Errorf("an unreadable entry: %v", err)
	}
	wantHTML(t, s.view(t, bob, script), "saved")
}

func TestViewersScriptWithinAnOwnersMayUseAnyonesFunctions(t *testing.T) {
	s := newSite()
	s.function("helper", eve, shared, "ok")
	inner := s.code(RunAsViewer, eve, shared, "[helper()]")
	wantHTML(t, s.view(t, bob, s.code(RunAsOwner, ada, shared, `[page("view", %d)]`, inner)), "ok")
}

// carelessSite lists entry 1 whatever it is asked, and whoever asks.
type carelessSite struct{ *memorySite }

func (s carelessSite) List(ctx context.Context, as access.UserID, _ Query, yield func(Entry) bool) error {
	e, err := s.Entry(ctx, as, 1)
	yield(e)
	return err
}

func TestListsDropWhatTheSiteShouldNotHaveGiven(t *testing.T) {
	s := newSite()
	s.add(private, Entry{Author: ada})
	id := s.code(RunAsViewer, ada, shared, "[length(entries(0))]")
	for viewer, want := range map[access.UserID]string{ada: "1", bob: "0"} {
		got, _ := s.engine.View(t.Context(), carelessSite{s}, Request{Entry: id, Viewer: viewer})
		wantHTML(t, got, want)
	}
}
