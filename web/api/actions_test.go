package api_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
)

func TestANewSite(t *testing.T) {
	f := start(t)
	home := f.visitor.Get(1)
	equal(t, fmt.Sprint(home.Author, home.Group, home.Permissions, home.Rights), "0 3----------cadre---r----r-")
	boards := f.visitor.List(1, "children").Items
	equal(t, len(boards), 3)
	for _, board := range boards {
		equal(t, fmt.Sprint(board.Author, board.Group, board.Permissions), "0 2----------cadrec--r-")
	}
	equal(t, f.Admin().Get(1).Rights, "cadre")
	equal(t, f.ann.Get(f.ann.Inbox).Permissions, "cadre----------c----")
}

func TestEachActionNeedsItsOwnRightAndNoOther(t *testing.T) {
	f := start(t)
	for _, rights := range []string{"c----", "-a---", "--d--", "----e", "c--r-", "-a-r-", "--dr-", "---re", "---r-", "-----"} {
		id := f.ann.Post(0, "hidden words", "permissions", "cadre----------"+rights).ID
		readable := strings.Contains(rights, "r")
		for _, action := range []struct {
			letter string
			status int
			do     func() testkit.Response
		}{
			{"c", 201, func() testkit.Response { return f.bob.Do("POST /entries", JSON{"parent": id, "body": "x"}) }},
			{"a", 200, func() testkit.Response { return f.bob.On(id, "POST /append", JSON{"text": "x"}) }},
			{"d", 200, func() testkit.Response { return f.bob.On(id, "PATCH", JSON{"title": "x"}) }},
			{"r", 200, func() testkit.Response { return f.bob.On(id, "GET", nil) }},
			{"e", 200, func() testkit.Response { return f.bob.On(id, "PUT /body", JSON{"body": "hidden words"}) }},
			{"d", 200, func() testkit.Response { return f.bob.On(id, "DELETE", nil) }},
		} {
			switch {
			case !strings.Contains(rights, action.letter) && readable:
				f.refused(403, "forbidden", action.do)
			case !strings.Contains(rights, action.letter):
				f.refused(404, fmt.Sprintf(`"detail":"entry %d was not found"`, id), action.do)
			case readable || action.letter == "c":
				action.do().Want(action.status, `"permissions"`)
			default:
				equal(t, action.do().Want(action.status).Body, fmt.Sprintf(`{"id":%d,"version":%d}`+"\n", id, f.Last()))
			}
		}
	}
	f.refuses(f.bob, 999, "GET", nil, 404, `"detail":"entry 999 was not found"`)
}

func TestCreating(t *testing.T) {
	f := start(t)
	note := f.ann.Do("POST /entries", JSON{"title": "Only a title"}).Entry()
	equal(t, fmt.Sprint(note.Permissions, note.Group, note.Author == f.ann.ID, note.Creator == f.ann.ID), ownOnly+"0 true true")
	thread := f.ann.Post(general, "a\r\nb\rc \t\x00")
	equal(t, fmt.Sprint(thread.Permissions, thread.Group), public+"2")
	equal(t, thread.ID, note.ID+1)
	equal(t, f.bob.Get(thread.ID).Body, "a\nb\nc \t\x00")

	message := f.ann.Post(f.bob.Inbox, "psst")
	equal(t, message.Permissions, private)
	equal(t, f.bob.Get(message.ID).Rights, "c--r-")
	f.refuses(f.Admin(), message.ID, "GET", nil, 404, "not_found")
	f.refuses(f.ann, f.bob.Inbox, "GET /children", nil, 404, "not_found")

	club := f.bob.Group("club")
	f.refusesPost(f.ann, JSON{"body": "x", "group": club}, 403, "group that you belong to")
	f.refusesPost(f.ann, JSON{"body": "x", "group": 99}, 422, "no group 99")
	f.refusesPost(f.ann, JSON{"body": "x", "parent": general, "priority": 1}, 403, "priority")
	f.refusesPost(f.ann, JSON{"body": " \n"}, 422, "title or a body")
	equal(t, f.ann.Post(general, "x", "group", access.Moderators).Group, access.Moderators)
	equal(t, f.ann.Post(general, "x", "permissions", "CADRE C--R- ----- -----").Permissions, private)
}

func TestAnonymousCommentsOnlyThroughAGroupAndAlwaysWithTheDefaults(t *testing.T) {
	f := start(t)
	f.refusesPost(f.visitor, JSON{"body": "x"}, 403, "sign in")
	f.refusesPost(f.visitor, JSON{"body": "x", "parent": general}, 403, "may not comment")
	guests := f.ann.Group("guests", f.visitor)
	blog := f.ann.Post(0, "post", "group", guests, "permissions", "cadrec--r-c--r-c--r-")
	comment := f.visitor.Post(blog.ID, "hi", "permissions", "cadrecadrecadrecadre", "group", 0, "priority", 5)
	equal(t, fmt.Sprint(comment.Permissions, comment.Group, comment.Author, comment.Priority), fmt.Sprint("cadrec-dr-c--r-c--r-", guests, 0, 0))
	f.refuses(f.visitor, comment.ID, "PUT /body", JSON{"body": "x"}, 403, "may not edit")
	f.ann.On(comment.ID, "DELETE", nil).Want(200)
}

func TestConcurrentEditsMergeByLine(t *testing.T) {
	f := start(t)
	page := f.ann.Post(0, "one\ntwo\nthree\n", "permissions", "cadre-----------a-re")
	f.ann.Direct(page.ID, JSON{"title": "A new title is no conflict"})
	f.ann.On(page.ID, "PUT /body", JSON{"body": "ONE\ntwo\nthree\n", "base": page.Version}).Want(200)
	f.cy.On(page.ID, "POST /append", JSON{"text": "four\n"}).Want(200)
	merged := f.bob.On(page.ID, "PUT /body", JSON{"body": "one\r\nTWO\r\nthree\r\n", "base": page.Version}).Entry()
	equal(t, merged.Body, "ONE\nTWO\nthree\nfour\n")
	f.refuses(f.cy, page.ID, "PUT /body", JSON{"body": "uno\ntwo\nthree\n", "base": page.Version}, 409, "same part")
	f.refuses(f.cy, page.ID, "PUT /body", JSON{"body": "x", "base": 9999}, 422, "base")

	const editors = 20
	var before, after strings.Builder
	for i := range editors {
		fmt.Fprintf(&before, "line %d;\n", i)
		fmt.Fprintf(&after, "LINE %d;\n", i)
	}
	page = f.ann.On(page.ID, "PUT /body", JSON{"body": before.String()}).Entry()
	var group sync.WaitGroup
	for i := range editors {
		group.Go(func() {
			body := strings.Replace(page.Body, fmt.Sprintf("line %d;", i), fmt.Sprintf("LINE %d;", i), 1)
			equal(t, f.bob.On(page.ID, "PUT /body", JSON{"body": body, "base": page.Version}).Status, 200)
		})
	}
	group.Wait()
	equal(t, f.ann.Get(page.ID).Body, after.String())
}

func TestAMergeTellsNothingOfTextThatTheEditorCannotRead(t *testing.T) {
	f := start(t)
	draft := f.ann.Post(0, "secret\n")
	f.ann.On(draft.ID, "PUT /body", JSON{"body": "tidy\n"}).Want(200)
	// A right guess at the base would merge cleanly, and so confirm the guess.
	for _, permissions := range []string{"cadre--------------e", "cadre-------------re"} {
		f.ann.Direct(draft.ID, JSON{"permissions": permissions})
		f.refuses(f.bob, draft.ID, "PUT /body", JSON{"body": "secret\n", "base": draft.Version}, 409, "conflict")
	}
}

func TestMoving(t *testing.T) {
	f := start(t)
	top := f.ann.Post(general, "top")
	middle := f.ann.Post(top.ID, "middle", "priority", 3)
	bottom := f.ann.Post(middle.ID, "bottom")
	f.refuses(f.ann, top.ID, "PATCH", JSON{"parent": bottom.ID, "title": "not even this"}, 422, "cycle")
	f.refuses(f.ann, top.ID, "PATCH", JSON{"parent": top.ID}, 422, "cycle")
	f.refuses(f.ann, top.ID, "PATCH", JSON{"parent": 1}, 403, "may not move")
	f.refuses(f.ann, top.ID, "PATCH", JSON{"parent": f.bob.Post(0, "x").ID}, 404, "not_found")
	f.refuses(f.ann, top.ID, "PATCH", JSON{"priority": 1}, 403, "priority")
	f.refuses(f.ann, top.ID, "PATCH", JSON{}, 422, "at least one")
	f.refuses(f.ann, top.ID, "PATCH", JSON{"body": "d does not edit"}, 422, "body")

	equal(t, f.ann.Direct(middle.ID, JSON{"parent": general}).Priority, 0)
	sameIDs(t, f.bob.List(general, "thread").Items, top, middle, bottom)
	equal(t, f.Admin().Direct(middle.ID, JSON{"priority": 1}).Priority, 1)
	sameIDs(t, f.bob.List(general, "thread").Items, middle, bottom, top)
}

func TestANewAuthorGainsNothingThatTheActorLacks(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	thread := f.ann.Post(general, "thread")
	whisper := f.bob.Post(thread.ID, "for ann", "permissions", private)
	f.refuses(admin, thread.ID, "PATCH", JSON{"author": admin.ID}, 403, "would gain")
	f.refuses(admin, thread.ID, "PATCH", JSON{"author": f.cy.ID}, 403, "would gain")
	f.refuses(f.ann, thread.ID, "PATCH", JSON{"author": 99}, 422, "no user 99")

	given := f.ann.Direct(thread.ID, JSON{"author": f.cy.ID})
	equal(t, fmt.Sprint(given.AuthorName, given.CreatorName, given.Rights), "cyannc--r-")
	equal(t, f.cy.Get(whisper.ID).Rights, "c--r-")
	f.refuses(f.ann, whisper.ID, "GET", nil, 404, "not_found")
	equal(t, admin.Direct(thread.ID, JSON{"author": 0}).Author, 0)
}

func TestDeletingAndRestoring(t *testing.T) {
	f := start(t)
	thread := f.ann.Post(general, "thread")
	mine, earlier, theirs := f.ann.Post(thread.ID, "mine"), f.ann.Post(thread.ID, "earlier"), f.bob.Post(thread.ID, "theirs")
	f.bob.Post(theirs.ID, "hidden from ann", "permissions", ownOnly)
	f.ann.On(earlier.ID, "DELETE", nil).Want(200)
	f.ann.On(thread.ID, "DELETE ?recursive=true", nil).Want(200, `"left_alone":1`, `"deleted":true`)

	sameIDs(t, f.ann.List(general, "thread").Items, theirs)
	equal(t, f.ann.Get(mine.ID).Deleted, true)
	f.refuses(f.bob, thread.ID, "GET", nil, 404, "not_found")
	f.refuses(f.bob, thread.ID, "POST /restore", nil, 404, "not_found")
	f.refusesPost(f.bob, JSON{"parent": thread.ID, "body": "x"}, 404, "not_found")
	for route, body := range map[string]any{"PUT /body": JSON{"body": "x"}, "POST /append": JSON{"text": "x"}, "PATCH": JSON{"title": "x"}, "DELETE": nil} {
		f.refuses(f.ann, thread.ID, route, body, 403, "nothing but a restore")
	}

	f.Admin().On(thread.ID, "POST /restore?recursive=true", nil).Want(200, `"deleted":false`)
	sameIDs(t, f.ann.List(general, "thread").Items, thread, mine, theirs)
	f.refuses(f.ann, thread.ID, "POST /restore", nil, 409, "not deleted")
}

func TestARecursiveChangeTakesFromAllAndGivesOnlyToTheSameAudience(t *testing.T) {
	f := start(t)
	club, other := f.ann.Group("club", f.bob), f.ann.Group("other")
	root := f.ann.Post(0, "root", "group", club, "permissions", "cadre-----c--r------")
	alike := f.ann.Post(root.ID, "alike")
	note := f.ann.Post(alike.ID, "note", "permissions", "cadre-----c---------")
	bobs := f.bob.Post(root.ID, "bob's")
	gone := f.ann.Post(root.ID, "deleted")
	f.ann.On(gone.ID, "DELETE", nil).Want(200)

	f.ann.On(root.ID, "PATCH", JSON{"permissions": "cadre--------r----r-", "group": other, "recursive": true}).Want(200, `"left_alone":1`)
	for id, want := range map[events.EntryID]string{
		alike.ID: fmt.Sprint("cadre--------r----r-", other),
		gone.ID:  fmt.Sprint("cadre--------r----r-", other),
		note.ID:  fmt.Sprint(ownOnly, club),
		bobs.ID:  fmt.Sprint("cadre-----c--r------", club),
	} {
		got := f.ann.Get(id)
		equal(t, fmt.Sprint(got.Permissions, got.Group), want)
	}
}

func TestARecursiveRequestNeverSeemsToHideWhatItLeavesPublic(t *testing.T) {
	f := start(t)
	thread := f.ann.Post(general, "thread").ID
	reply := f.ann.Post(thread, "reply").ID
	f.ann.Direct(thread, JSON{"permissions": ownOnly})
	f.refuses(f.ann, thread, "PATCH", JSON{"permissions": ownOnly, "recursive": true}, 422, "more public")
	f.ann.Direct(thread, JSON{"permissions": public})
	for range 2 {
		f.ann.On(thread, "PATCH ?recursive=true", JSON{"permissions": ownOnly}).Want(200, `"left_alone":0`)
	}
	f.refuses(f.bob, reply, "GET", nil, 404, "not_found")
}

func TestSomeoneWhoDirectsWithoutReadingIsRefusedWithNotFound(t *testing.T) {
	f := start(t)
	id := f.ann.Post(general, "x", "permissions", "cadre------------d--").ID
	f.refuses(f.bob, id, "POST /restore", nil, 404, "not_found")
	f.refuses(f.bob, id, "PATCH", JSON{"priority": 1}, 404, "not_found")
}

func TestCodeMustBeVouchedFor(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	const open = "cadre----------cadre"
	admin.Member("PUT", access.Scripters, f.ann).Want(204)
	f.refusesPost(f.bob, JSON{"body": "x", "executable": 2}, 403, "only scripters")
	f.refusesPost(f.ann, JSON{"body": "x", "executable": 5}, 422, "from 0 to 4")
	f.refuses(admin, f.ann.Post(0, "x", "permissions", open).ID, "PATCH", JSON{"executable": 1}, 403, "only its author")

	for _, c := range []struct {
		mode   int
		editor *testkit.Client
		want   int
	}{{1, f.ann, 1}, {1, admin, 0}, {1, f.bob, 0}, {2, admin, 2}, {2, f.bob, 0}, {3, f.bob, 0}, {4, f.bob, 0}} {
		script := f.ann.Post(0, "x", "permissions", open, "executable", c.mode)
		f.refuses(f.ann, script.ID, "POST /append", JSON{"text": "x"}, 403, "executable")
		edited := c.editor.On(script.ID, "PUT /body", JSON{"body": "y"}).Entry()
		equal(t, fmt.Sprint(edited.Executable, edited.Version), fmt.Sprint(c.want, script.Version+1))
	}
	script := f.ann.Post(0, "x", "permissions", open, "executable", 1)
	f.refuses(f.ann, script.ID, "PATCH", JSON{"author": admin.ID, "executable": 1}, 403, "only its author")
	equal(t, f.ann.Direct(script.ID, JSON{"author": admin.ID}).Executable, 0)

	template := f.ann.Post(0, "x", "executable", 3, "permissions", "cadre-------------r-")
	f.refusesPost(f.bob, JSON{"body": "x", "template": template.ID}, 403, "template")
	f.refusesPost(f.bob, JSON{"body": "x", "template": script.ID}, 422, "not a template")
	f.ann.Direct(template.ID, JSON{"permissions": "cadre-----------a---"})
	equal(t, f.bob.Post(0, "x", "template", template.ID).Template, template.ID)
}

func TestARepeatedRequestWritesNothing(t *testing.T) {
	f := start(t)
	post := func(c *testkit.Client, body string) testkit.Response {
		return c.Do("POST /entries", JSON{"parent": general, "body": body}, "Idempotency-Key", "my key")
	}
	first := post(f.ann, "hello").Entry()
	f.ann.On(first.ID, "PUT /body", JSON{"body": "since edited"}).Want(200)
	f.Restart()
	last := f.Last()
	again := post(f.ann, "hello").Want(201).Entry()
	equal(t, fmt.Sprint(again.ID, again.Body, f.Last()), fmt.Sprint(first.ID, "since edited", last))
	f.refused(422, "idempotency_key_reused", func() testkit.Response { return post(f.ann, "other") })
	equal(t, post(f.bob, "hello").Entry().ID, first.ID+1)

	f.ann.Direct(first.ID, JSON{"author": f.bob.ID, "permissions": ownOnly})
	equal(t, post(f.ann, "hello").Want(201).Body, fmt.Sprintf(`{"id":%d,"version":%d}`+"\n", first.ID, first.Version))
}
