package octavia

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
)

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestRunawayCodeEndsAtALimit(t *testing.T) {
	const (
		steps, memory, output = "2000000 steps", "bytes of memory", "bytes of output"
		big                   = `var big = repeat("a ", 500000); `
	)
	for _, c := range []struct{ name, body, want string }{
		{"an endless loop", `[while(true) []]`, steps},
		{"endless recursion", `[var f = function() f(); f()]`, "200 calls"},
		{"recursion of a function entry", `[again()]`, "200 calls"},
		{"recursion through page", `[page("view", $_id)]`, "50 entries drawn"},
		{"recursion through a template", `[page("view", 3)]`, "50 entries drawn"},
		{"a loop in a drawn entry", `[page("view", 4)] carries on`, steps},
		{"a string that doubles", `[var s = "x"; while(true) s += s]`, memory},
		{"a list that doubles", `[var l = list(1); while(true) l += l]`, memory},
		{"markup that doubles", `[var m = {x}; while(true) m += m]`, output},
		{"empty lists that double", `[var l = list(); for(var i = 0, i < 60, i++) l = list(l, l); l]`, steps},
		{"comparing lists that double", `[var l = list(); for(var i = 0, i < 60, i++) l = list(l, l); l == l]`, steps},
		{"a list that holds itself", `[var l = list(); push(l, l); l]`, "100 lists or records"},
		{"a record that holds itself", `[var r = record(); r.r = r; r == r]`, "100 lists or records"},
		{"records", `[var r; while(true) r = record("r", r)]`, memory},
		{"closures", `[var f; while(true) [var g = f; f = function() g]]`, memory},
		{"repeat", `[repeat("abc", 9000000000000000)]`, memory},
		{"range", `[range(-9000000000000000, 9000000000000000)]`, memory},
		{"replace", `[` + big + `replace(big, "a", big)]`, memory},
		{"split", `[` + big + `split(big + big, "")]`, memory},
		{"Markdown longer than any body", `[markdown(repeat("*a* ", 450000))]`, "524288 bytes of Markdown"},
		{"scanning", `[` + big + `while(true) contains(big, "b")]`, steps},
		{"sorting", `[var l = reverse(range(0, 50000)); while(true) length(sort(l))]`, "limit of"},
		{"escaping", `[repeat("\"", 1000000)]`, output},
		{"reading", `[for(var i = 100, true, i++) entry(i)]`, "10000 reads"},
		{"searching", `[while(true) locate("title", "author", 9)]`, "10000 reads"},
		{"nested brackets", strings.Repeat("[", 100_000), "at most 100 levels"},
		{"nested text", strings.Repeat("[{", 100_000), "at most 100 levels"},
		{"nested parentheses", "[" + strings.Repeat("(", 100_000), "at most 100 levels"},
		{"nested signs", "[" + strings.Repeat("!", 100_000), "at most 100 levels"},
		{"nested calls", "[f" + strings.Repeat("()", 100_000), "at most 100 levels"},
		{"nested statements", "[" + strings.Repeat("if(1) return ", 30_000), "at most 100 levels"},
		{"nested assignments", "[" + strings.Repeat("a=", 100_000), "at most 100 levels"},
		{"a vast body", "[" + strings.Repeat("1;", 200_000), "100000 pieces"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSite()
			s.function("again", ada, shared, "[again()]")
			s.add(shared, Entry{Author: ada, Template: s.code(Template, ada, shared, `[page("view", $_id)]`)})
			s.code(RunAsOwner, bob, runnable, "[while(true) []]")
			if used := allocatedBy(func() { wantFailure(t, s.run(t, c.body), c.want) }); used > 3*maxMemory {
				t.Errorf("allocated %d MiB", used>>20)
			}
		})
	}
}

func TestDrawnEntriesShareOneBudget(t *testing.T) {
	s := newSite()
	s.code(RunAsOwner, bob, shared, `[length(repeat("x", 12000000))]`)
	wantHTML(t, s.run(t, `[page("view", 1)]`), "12000000")
	wantFailure(t, s.run(t, strings.Repeat(`[page("view", 1)]`, 3)), "limit of")
}

func TestLongListsAndChainsEndAtALimit(t *testing.T) {
	s := newSite()
	var template EntryID
	for range maxTemplates + 1 {
		template = s.add(shared, Entry{Author: ada, Executable: Template, Parent: template})
	}
	wantFailure(t, s.view(t, ada, s.add(shared, Entry{Author: ada, Template: template})), "16 templates")

	for range maxReads {
		s.add(shared, Entry{Author: ada, Parent: 1})
	}
	wantFailure(t, s.run(t, "[entries(1)]"), "10000 reads")
	wantHTML(t, s.run(t, "[length(entries(1, 20))]"), "20")
}

func TestWritesAreLimited(t *testing.T) {
	s := newSite()
	s.add(shared, Entry{Author: ada})
	_, err := s.activate(ada, s.code(RunAsViewer, ada, shared, `[while(true) edit(1, "")]`), "")
	wantError(t, err, "100 writes")
	_, err = s.activate(ada, s.code(RunAsViewer, ada, shared, `[var s = repeat("x", 500000); while(true) edit(1, s)]`), "")
	wantError(t, err, "bytes written")
}

func TestCancellingEndsARun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := newSite()
	s.engine = New(func(string) string { cancel(); return "" })
	id := s.code(RunAsViewer, ada, shared, `[markdown(""); while(true) []]`)
	if _, err := s.engine.View(ctx, s, Request{Entry: id, Viewer: ada}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCacheServesOnlyTheSameVersionAndBody(t *testing.T) {
	c := newCache(maxCacheBytes)
	e := Entry{ID: 1, Version: 1, Executable: Function, Body: "a"}
	for name, change := range map[string]func(*Entry){
		"version": func(e *Entry) { e.Version++ }, "body": func(e *Entry) { e.Body = "b" }, "kind": func(e *Entry) { e.Executable = Template },
	} {
		first := c.compile(e)
		if c.compile(e) != first {
			t.Error("compiled twice")
		}
		if change(&e); c.compile(e) == first {
			t.Errorf("kept after a change of %s", name)
		}
	}
}

func TestSimultaneousRunsShareNoValues(t *testing.T) {
	s := newSite()
	id := s.code(RunAsViewer, ada, shared, `[var l = list(); for(var i = 0, i < 500, i++) push(l, _viewer.id); sum(l)]`)
	var runs sync.WaitGroup
	for viewer := range userNames {
		runs.Go(func() {
			got, _ := s.try(viewer, id, "")
			wantHTML(t, got, fmt.Sprint(500*viewer))
		})
	}
	runs.Wait()
}
