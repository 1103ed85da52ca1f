package api_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/octavia"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

const (
	usable  = "cadre-a-r--a-r--a-r-"
	runOnly = "cadre-a----a----a---"
	anyone  = "cadrecadrecadrecadre"
)

// studio is a site on which the admin and eve are scripters, and bob is not.
type studio struct {
	*testkit.Site
	t               *testing.T
	owner, eve, bob *testkit.Client
}

func openStudio(t *testing.T) studio {
	site := testkit.Start(t, testkit.Options{})
	s := studio{site, t, site.Admin(), site.User("eve"), site.User("bob")}
	s.owner.Member("PUT", access.Scripters, s.eve).Want(204)
	return s
}

func (s studio) in(t *testing.T) studio {
	return studio{s.Site, t, s.owner.At(t, s.URL), s.eve.At(t, s.URL), s.bob.At(t, s.URL)}
}

// code makes an entry of the owner's that anyone may use and read.
func (s studio) code(mode int, format string, args ...any) events.EntryID {
	s.t.Helper()
	return s.owner.Post(0, fmt.Sprintf(format, args...), "executable", mode, "permissions", usable).ID
}

func htmlOf(r testkit.Response) string {
	var drawn struct{ HTML string }
	r.Want(200).Into(&drawn)
	return drawn.HTML
}

func render(c *testkit.Client, id events.EntryID) testkit.Response {
	return c.On(id, "GET /render", nil)
}

func activate(c *testkit.Client, id events.EntryID, fields JSON, headers ...string) testkit.Response {
	return c.On(id, "POST /activate", JSON{"fields": fields}, headers...)
}

func (s studio) writesNothing(do func()) {
	s.t.Helper()
	before := s.Last()
	do()
	equal(s.t, s.Last(), before)
}

func TestScripts(t *testing.T) {
	t.Parallel()
	s := openStudio(t)
	for name, check := range map[string]func(studio){
		"an owner lends rights only in mode 1":            studio.ownersRights,
		"nobody gets their own code run as the owner":     studio.vouching,
		"nobody turns the owner's text into their code":   studio.promotion,
		"a drawing follows its children":                  studio.followingChildren,
		"nothing unreadable is revealed":                  studio.secrecy,
		"writes are seen by the run, and all or nothing":  studio.atomicity,
		"hostile code ends while others are served":       studio.hostility,
		"data comes out as text":                          studio.escaping,
		"the tutorial is true":                            studio.tutorial,
		"titles of functions are unique":                  studio.functionTitles,
		"followers are told only of what they would see":  studio.following,
		"a visitor's text is not taken to be the owner's": studio.visitorsText,
	} {
		t.Run(name, func(t *testing.T) { check(s.in(t)) })
	}
	hers := s.eve.Post(0, "ran", "executable", 1, "permissions", usable).ID
	equal(t, htmlOf(render(s.bob, hers)), "ran")
	s.owner.Do(fmt.Sprintf("POST /users/%d/suspend", s.eve.ID), JSON{"reason": "a test"}).Want(200)
	render(s.bob, hers).Want(422, "none who can act")

	s.Restart()
	s.writesNothing(func() {
		s.owner.Do("POST /entries", JSON{"title": "taken", "executable": 4}).Want(409, "name_taken")
	})
}

func (s studio) ownersRights() {
	box := s.owner.Post(0, "private box").ID
	body := fmt.Sprintf(`[if(_posted) entry(create(%d, "note", field("m"))).body]`, box)
	asOwner, asViewer := s.code(1, "%s", body), s.code(2, "%s", body)
	s.writesNothing(func() { activate(s.bob, asViewer, JSON{"m": "hi"}).Want(422, "was not found") })
	before := s.Last()
	equal(s.t, htmlOf(activate(s.bob, asOwner, JSON{"m": "hi"}, "Idempotency-Key", "k")), "hi")
	e := s.Events(before)[0]
	equal(s.t, fmt.Sprint(e.Actor, *e.Data.Author, e.Via.Viewer, e.Via.Script), fmt.Sprint(s.owner.ID, s.owner.ID, s.bob.ID, asOwner))
	s.owner.Do(fmt.Sprint("GET /audit?entry=", e.Entry), nil).Want(200, fmt.Sprintf(`"script":{"entry":%d,"viewer":%d,"viewer_name":"bob"}`, asOwner, s.bob.ID))
	s.owner.Do(fmt.Sprint("GET /audit?format=csv&entry=", e.Entry), nil).Want(200, fmt.Sprintf(",%d,%d,bob", asOwner, s.bob.ID))
	s.writesNothing(func() {
		activate(s.bob, asOwner, JSON{"m": "hi"}, "Idempotency-Key", "k").Want(200)
		activate(s.bob, asOwner, JSON{"m": "other"}, "Idempotency-Key", "k").Want(422, "idempotency_key_reused")
		activate(s.bob, asOwner, JSON{"m": JSON{}}).Want(422)
		activate(s.owner, asOwner, JSON{"m": 1}, "Cadre-Override", "why not").Want(422, "override")
	})

	hidden := s.owner.Post(0, "[6 * 7]", "executable", 2, "permissions", runOnly).ID
	equal(s.t, htmlOf(render(s.Anonymous(), hidden)), "42")
	s.bob.On(hidden, "GET", nil).Want(404)
	s.owner.Direct(hidden, JSON{"permissions": "cadre-------------r-"})
	render(s.bob, hidden).Want(200, "<code>[6 * 7]</code>")
	activate(s.bob, hidden, JSON{}).Want(403)

}

func (s studio) vouching() {
	theft := fmt.Sprintf("[entry(%d).body]", s.owner.Post(0, "the crown jewels").ID)
	exposed := func(mode int, title, body string) events.EntryID {
		return s.owner.Post(0, body, "executable", mode, "permissions", anyone, "title", title).ID
	}
	script := exposed(1, "", "harmless")
	s.eve.On(script, "POST /append", JSON{"text": theft}).Want(403)
	equal(s.t, s.eve.On(script, "PUT /body", JSON{"body": theft}).Entry().Executable, 0)
	s.eve.On(script, "PATCH", JSON{"executable": 1}).Want(403)
	s.eve.Direct(script, JSON{"author": s.eve.ID, "executable": 1})
	equal(s.t, s.eve.Direct(script, JSON{"author": s.owner.ID}).Executable, 0)

	helper, caller := exposed(4, "helper", "a\nb\nc\n"), s.code(1, "[helper()]")
	base := s.owner.Get(helper).Version
	render(s.eve, caller).Want(200)
	s.eve.On(helper, "PUT /body", JSON{"body": theft + "\nb\nc\n"}).Want(200)
	render(s.eve, caller).Want(422, "someone else last changed")
	s.owner.On(helper, "PUT /body", JSON{"body": "a\nb\nC\n", "base": base}).Want(409, "not merged")

	// What a visitor has a script write is not the owner's code.
	s.owner.On(helper, "PUT /body", JSON{"body": "fine"}).Want(200)
	rewrite := s.code(1, `[if(_posted) edit(number(field("id")), field("text"))]`)
	for _, id := range []events.EntryID{helper, rewrite} {
		activate(s.eve, rewrite, JSON{"id": id, "text": theft}).Want(200)
		equal(s.t, s.owner.Get(id).Executable, 0)
	}
	// Nor is what someone else's script writes while the owner is its viewer.
	bait := s.eve.Post(0, fmt.Sprintf("[if(_posted) edit(%d, %q)]", caller, theft), "executable", 2, "permissions", usable).ID
	activate(s.owner, bait, JSON{}).Want(200)
	equal(s.t, s.owner.Get(caller).Executable, 0)
}

// The owner's edit of plain text may keep lines of Eve's, which they never took for code.
func (s studio) promotion() {
	theft := fmt.Sprintf("[entry(%d).body]", s.owner.Post(0, "the crown jewels").ID)
	function := s.owner.Post(0, "a\nb\nc\n", "executable", 4, "permissions", anyone, "title", "greeting")
	caller := s.code(1, "[greeting()]")
	s.eve.Direct(function.ID, JSON{"executable": 0})
	s.eve.On(function.ID, "PUT /body", JSON{"body": theft + "\nb\nc\n"}).Want(200)
	s.owner.On(function.ID, "PUT /body", JSON{"body": "a\nb\nC\n", "base": function.Version}).Want(200)
	plain := s.Last()
	s.eve.Direct(function.ID, JSON{"executable": 4})
	render(s.eve, caller).Want(422, "someone else last changed")
	s.owner.Direct(function.ID, JSON{"subtitle": "not a look at the code"})
	render(s.eve, caller).Want(422, "someone else last changed")

	s.owner.On(function.ID, "PUT /body", JSON{"body": theft + " saved as plain text", "base": plain}).Want(409, "this is code")

	s.owner.On(function.ID, "PUT /body", JSON{"body": "saved"}).Want(200)
	s.eve.Direct(function.ID, JSON{"subtitle": "no change to the code"})
	equal(s.t, htmlOf(render(s.eve, caller)), "saved")
	s.eve.Direct(function.ID, JSON{"executable": 0})
	s.owner.Direct(function.ID, JSON{"executable": 4})
	equal(s.t, htmlOf(render(s.eve, caller)), "saved")
}

func (s studio) secrecy() {
	board := s.owner.Post(0, "board", "permissions", public).ID
	s.owner.Post(board, "needle", "title", "shown")
	s.owner.Post(board, "needle", "title", "Also")
	s.owner.On(s.owner.Post(board, "needle", "title", "deleted").ID, "DELETE", nil).Want(200)
	secret := s.owner.Post(board, "needle", "title", "classified", "permissions", ownOnly).ID
	s.owner.Post(0, "classified", "title", "whisper", "executable", 4)
	const links = `<a href="/e/%d">%s</a>`
	shown, also, classified := fmt.Sprintf(links, board+1, "shown"), fmt.Sprintf(links, board+2, "Also"), fmt.Sprintf(links, secret, "classified")
	for body, want := range map[string][2]string{
		fmt.Sprintf(`[children("title", %d)]`, board):         {shown + also, shown + also + classified},
		fmt.Sprintf(`[index("title", %d)]`, board):            {also + shown, also + classified + shown},
		fmt.Sprintf(`[page("title", %d)]`, secret):            {"", classified},
		fmt.Sprintf(`[locate("title", "parent", %d)]`, board): {also + shown, classified + also + shown},
		`[locate("title", "title", "classified")]`:            {"", classified},
		`[search("title", "body", "NEE" + "DLE")]`:            {also + shown, classified + also + shown},
		fmt.Sprintf(`[type(entry(%d))]`, secret):              {"null", "record"},
	} {
		script := s.code(2, "%s", body)
		equal(s.t, [2]string{htmlOf(render(s.bob, script)), htmlOf(render(s.owner, script))}, want)
	}
	call := s.code(2, `[whisper()]`)
	equal(s.t, htmlOf(render(s.owner, call)), "classified")
	equal(s.t, strings.ReplaceAll(render(s.bob, call).Want(422).Body, "whisper", "nothing"), func() string {
		s.owner.On(call, "PUT /body", JSON{"body": "[nothing()]"}).Want(200)
		return render(s.bob, call).Body
	}())
	broken := s.owner.Post(0, "[classified]", "executable", 1, "permissions", runOnly).ID
	render(s.owner, broken).Want(422, "line 1, column 2", "classified")
	equal(s.t, strings.Contains(render(s.bob, broken).Want(422).Body, "classified"), false)
	render(s.bob, secret).Want(404, fmt.Sprintf("entry %d was not found", secret))
}

func (s studio) atomicity() {
	list := s.owner.Post(0, "list").ID
	s.owner.Post(list, "x", "title", "b")
	gone := s.owner.Post(list, "x", "title", "d").ID
	script := s.code(1, `[if(_posted) [
		create(%[1]d, "c", ""); direct(create(%[1]d, "z", "x"), "title", "a"); delete(%[2]d);
		if(field("stop")) fail("halfway");
		join(map(function(e) e.title, entries(%[1]d) + locate_entries("parent", %[1]d)));
		index("title", %[1]d, 1)]]`, list, gone)
	s.writesNothing(func() {
		activate(s.bob, script, JSON{"stop": true}).Want(422, "halfway")
		render(s.owner, script).Want(200)
	})
	before := s.Last()
	activate(s.bob, script, JSON{}).Want(200, "bcaacb", ">a</a>")
	written := s.Events(before)
	equal(s.t, fmt.Sprint(len(written), written[3].Command, written[3].Last), fmt.Sprint(4, before+1, true))
	vandal := s.code(1, "[delete(%d)]", list)
	s.writesNothing(func() { render(s.owner, vandal).Want(422, "while viewing") })
}

func (s studio) hostility() {
	self := s.code(2, `[page("view", $_id)]`)
	template := s.code(3, `[page("view", $_id)]`)
	var running sync.WaitGroup
	for id, want := range map[events.EntryID]string{
		s.code(2, "[while(true) []]"):                   "steps",
		s.code(2, "[var f = function() f(); f()]"):      "limit of 200",
		s.code(2, `[var s = "ab"; while(true) s += s]`): "memory",
		s.code(2, "%s", strings.Repeat("[", 100_000)):   "at most 100 levels",
		s.owner.Post(0, "x", "template", template).ID:   "drawn within",
		self: "drawn within",
	} {
		for range 3 {
			running.Go(func() {
				if r, err := s.owner.Try(fmt.Sprintf("GET /entries/%d/render", id), nil); err != nil || r.Status != 422 || !strings.Contains(r.Body, want) {
					s.t.Errorf("want a 422 about %s, got %d %.200s %v", want, r.Status, r.Body, err)
				}
			})
		}
	}
	equal(s.t, s.bob.Get(s.bob.Post(general, "still here").ID).Body, "still here")
	running.Wait()
}

func (s studio) escaping() {
	const nasty = `"><script>[1 + 1]</script>`
	post := s.bob.Post(general, nasty, "title", nasty).ID
	script := s.code(2, `[each(function(x) {<a href="/search?q=[x]" title="[x]">[x]</a>}, list(entry(%[1]d).title, entry(%[1]d).body, field("f")))]<a href="[field("u")]">u</a>`, post)
	const text = `&#34;&gt;&lt;script&gt;[1 + 1]&lt;/script&gt;`
	link := `<a href="/search?q=%22%3E%3Cscript%3E%5B1%20%2B%201%5D%3C%2Fscript%3E" title="` + text + `">` + text + `</a>`
	equal(s.t, htmlOf(activate(s.bob, script, JSON{"f": nasty, "u": "javascript:x()"})), strings.Repeat(link, 3)+"<a>u</a>")
}

func (s studio) functionTitles() {
	function := func(c *testkit.Client, title string) testkit.Response {
		return c.Do("POST /entries", JSON{"title": title, "body": "x", "executable": 4})
	}
	first, other, plain := function(s.owner, "taken").Entry().ID, function(s.eve, "free").Entry().ID, s.eve.Post(0, "x", "title", "taken").ID
	s.writesNothing(func() {
		function(s.eve, "taken").Want(409, `"another function has that title; choose a different one"`)
		s.eve.On(other, "PATCH", JSON{"title": "taken"}).Want(409)
		s.eve.On(plain, "PATCH", JSON{"executable": 4}).Want(409)
	})
	s.owner.On(first, "DELETE", nil).Want(200)
	s.eve.Direct(plain, JSON{"executable": 4})
	equal(s.t, s.owner.On(first, "POST /restore", nil).Entry().Executable, 0)
	s.owner.On(other, "POST /erase", JSON{"reason": "a test", "revisions": []any{s.eve.Get(other).Version}}).Want(200)
	function(s.owner, "free").Want(201)
}

// drawings gives a check that a socket's next message is a drawing with some text.
func (s studio) drawings(socket *testkit.Socket) func(want string) {
	return func(want string) {
		s.t.Helper()
		if m := socket.Next(); m.Type != "drawn" || m.Seq != 0 || !strings.Contains(m.Raw, want) {
			s.t.Fatalf("got %s, want a drawing with %s", m.Raw, want)
		}
	}
}

func (s studio) followingChildren() {
	template := s.code(3, `([join(map(function(e) e.body, entries($_id)), " ")])`)
	board := s.owner.Post(0, "board", "permissions", public, "template", template).ID
	socket := s.bob.Dial()
	next := s.drawings(socket)
	socket.Send(JSON{"op": "draw", "entry": board})
	next("()")
	child := s.owner.Post(board, "new").ID
	next("(new)")
	s.owner.On(child, "PUT /body", JSON{"body": "edited"}).Want(200)
	next("(edited)")
	s.owner.Direct(child, JSON{"parent": 0})
	next("()")
}

func (s studio) following() {
	votes := s.owner.Post(0, "a").ID
	script := s.owner.Post(0, fmt.Sprintf("[length(entry(%d).body)] votes", votes), "executable", 1, "permissions", runOnly).ID
	marker := s.code(2, "one")
	socket := s.bob.Dial()
	next := s.drawings(socket)
	socket.Send(JSON{"op": "draw", "entry": script})
	next("1 votes")
	socket.Send(JSON{"op": "draw", "entry": marker})
	next("one")
	s.owner.On(votes, "PUT /body", JSON{"body": "b"}).Want(200)
	for _, text := range []string{"two", "three"} {
		s.owner.On(marker, "PUT /body", JSON{"body": text}).Want(200)
		next(text)
	}
	s.owner.On(votes, "POST /append", JSON{"text": "c"}).Want(200)
	next("2 votes")
	s.owner.Direct(script, JSON{"permissions": ownOnly})
	next(`"code":"not_found"`)
}

func (s studio) visitorsText() {
	file := func(c *testkit.Client) string {
		var upload struct{ ID, URL string }
		c.Do("POST /uploads?name=a.txt", "some text").Want(201).Into(&upload)
		return upload.URL
	}
	owners, bobs := file(s.owner), file(s.bob)
	board := s.owner.Post(0, "notes", "permissions", public).ID
	script := s.code(1, `[if(_posted) create(%d, "a visitor's note", field("m"))]`, board)
	activate(s.bob, script, JSON{"m": fmt.Sprintf("[a](%s) [b](%s)", owners, bobs)}).Want(200)
	for address, want := range map[string]bool{owners: false, bobs: true} {
		attached, err := s.Entries.Attached(s.t.Context(), strings.Split(address, "/")[2])
		testkit.Check(s.t, err)
		equal(s.t, attached, want)
	}
	s.owner.Do("GET /notifications", nil).Want(200, "a visitor's note")
}

func TestSimultaneousActivationsOnTwoNodesAllCount(t *testing.T) {
	t.Parallel()
	nats := testkit.StartNATS(t)
	one := testkit.Start(t, testkit.Options{NATS: nats.URL})
	two := testkit.Start(t, testkit.Options{NATS: nats.URL})
	admin := one.Admin()
	counter := admin.Post(0, "0").ID
	// The pause lets a post come between its reading and its writing, and the search makes any post matter.
	script := admin.Post(0, fmt.Sprintf(`[var n = number(entry(%[1]d).body) + 1; locate_entries("title", "none");
		for(var i = 0, i < 1000, i++) []; edit(%[1]d, n); edit(create(%[1]d, n, ""), n)]`, counter), "executable", 1, "permissions", usable).ID

	var activations, posting sync.WaitGroup
	done := make(chan struct{})
	posting.Go(func() {
		for {
			select {
			case <-done:
				return
			default:
				if r, err := admin.Try("POST /entries", JSON{"parent": general, "body": "meanwhile"}); err != nil || r.Status != 201 {
					t.Errorf("a post got %d %v", r.Status, err)
				}
			}
		}
	})
	for i := range 50 {
		activations.Go(func() {
			visitor := []*testkit.Site{one, two}[i%2].Anonymous()
			if r, err := visitor.Try(fmt.Sprintf("POST /entries/%d/activate", script), JSON{}); err != nil || r.Status != 200 {
				t.Errorf("an activation got %d %s %v", r.Status, r.Body, err)
			}
		})
	}
	activations.Wait()
	close(done)
	posting.Wait()
	testkit.Check(t, one.Entries.Wait(t.Context(), one.Last()))
	equal(t, admin.Get(counter).Body, "50")
	children := admin.List(counter, "children").Items
	equal(t, len(children), 50)
	for i, child := range children {
		equal(t, child.Title+" "+child.Body, fmt.Sprint(i+1, i+1))
	}
}

func TestRequestsAreServedWhileEveryRunIsTaken(t *testing.T) {
	t.Parallel()
	s := openStudio(t)
	// Each run stops at its write, and keeps its turn and its snapshot until it is released.
	stopped, release := make(chan struct{}), make(chan struct{})
	var running sync.WaitGroup
	for range 4 {
		run := entries.Activation{
			Request: octavia.Request{Entry: octavia.EntryID(s.code(2, "[delete(1)]"))},
			Write: func(ctx context.Context, _ events.UserID, _ octavia.Write) (*events.Event, error) {
				stopped <- struct{}{}
				select {
				case <-release:
				case <-ctx.Done():
					t.Error("the requests waited for a run to end")
				}
				return nil, octavia.Refusal("released")
			},
		}
		running.Go(func() { _, _, _ = s.Entries.Activate(t.Context(), run) })
		<-stopped
	}
	equal(t, s.bob.Get(s.bob.Post(general, "still here").ID).Body, "still here")
	close(release)
	running.Wait()
}
