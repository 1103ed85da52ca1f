package api_test

import (
	"fmt"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
)

const override, why = "Cadre-Override", "rapport d'abus n° 7"

// logged checks that a request leaves exactly these kinds of event, all marked, the first with the reason.
func (f *forum) logged(by *testkit.Client, request func() testkit.Response, kinds ...events.Kind) testkit.Response {
	f.t.Helper()
	before := f.Last()
	response := request()
	all := f.Events(before)
	if len(all) != len(kinds) || all[0].Text[events.Reason].Value != why {
		f.t.Fatalf("%d events after the answer %s", len(all), response.Body)
	}
	for i, e := range all {
		if e.Kind != kinds[i] || !e.Via.Override || e.Actor != by.ID {
			f.t.Errorf("logged %+v", e)
		}
	}
	return response
}

func TestAnAdminReadsPastTheStringOnlyOnTheRecord(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	message := f.ann.Post(f.bob.Inbox, "first words")
	f.ann.On(message.ID, "PUT /body", JSON{"body": "second words"}).Want(200)
	f.bob.Post(message.ID, "the answer")

	for route, text := range map[string]string{
		"": "second words", fmt.Sprint("?at=", message.Version): "first words", "/history": "first words", "/diff": "second words",
		"/children": "the answer", "/index": "the answer", "/thread": "the answer", "/moments": `"seq"`,
	} {
		f.refuses(admin, message.ID, "GET "+route, nil, 404, "not_found")
		f.logged(admin, func() testkit.Response { return admin.On(message.ID, "GET "+route, nil, override, why) }, events.OverrideUsed).Want(200, text)
	}
	for _, c := range []struct {
		who           *testkit.Client
		route, reason string
		status        int
	}{
		{admin, "GET /entries/1", " ", 422}, {admin, "GET /entries/999", why, 404}, {admin, "GET /entries/0", why, 404}, {admin, "GET /live", why, 422},
		{f.cy, fmt.Sprint("GET /entries/", message.ID), why, 403}, {f.cy, "GET /entries/999", why, 403}, {f.visitor, "GET /entries/1", why, 403},
	} {
		f.refused(c.status, "", func() testkit.Response { return c.who.Do(c.route, nil, override, c.reason) })
	}
}

func TestAnAdminWritesPastTheStringOnlyOnTheRecord(t *testing.T) {
	f := start(t)
	admin, note := f.Admin(), f.ann.Post(0, "hidden words").ID
	for _, c := range []struct {
		route string
		body  JSON
		kind  events.Kind
	}{{"POST /append", JSON{"text": "x"}, events.EntryAppended}, {"PUT /body", JSON{"body": "hidden words"}, events.EntryEdited}} {
		f.refuses(admin, note, c.route, c.body, 404, "not_found")
		answer := f.logged(admin, func() testkit.Response { return admin.On(note, c.route, c.body, override, why) }, c.kind)
		equal(t, answer.Want(200).Body, fmt.Sprintf(`{"id":%d,"version":%d}`+"\n", note, f.Last()))
	}
	if answer := admin.On(note, "POST /revert", JSON{"version": f.Last()}, override, why).Want(200); strings.Contains(answer.Body, "hidden") {
		t.Errorf("a revert answers %s", answer.Body)
	}
	equal(t, f.ann.Get(note).Held, false)
	f.logged(admin, func() testkit.Response { return admin.On(note, "PATCH", JSON{"title": "x"}, override, why) }, events.EntryDirected)
	equal(t, f.ann.Get(note).Held, true)
}

func TestAModeratorOverridesOnlyDirectAndOnlyWhatTheyCanRead(t *testing.T) {
	f := start(t)
	moderator := f.cy
	f.Admin().Member("PUT", access.Moderators, moderator).Want(204)
	spam := f.bob.Post(general, "spam", "group", 0, "permissions", "cadre-------------r-").ID
	secret := f.bob.Post(spam, "secret", "permissions", ownOnly).ID
	more := f.bob.Post(spam, "more spam").ID
	by := func(id events.EntryID, route string, body any) func() testkit.Response {
		return func() testkit.Response { return moderator.On(id, route, body, override, why) }
	}
	f.refuses(moderator, spam, "DELETE", nil, 403, "may not delete")
	f.refused(403, "may not edit", by(spam, "PUT /body", JSON{"body": "x"}))
	f.refused(403, "may not append", by(spam, "POST /append", JSON{"text": "x"}))
	f.refused(404, "not_found", by(secret, "GET", nil))
	f.refused(404, "not_found", by(secret, "DELETE", nil))

	f.logged(moderator, by(spam, "DELETE ?recursive=true", nil), events.EntryDeleted, events.EntryDeleted).Want(200, `"left_alone":0`)
	equal(t, f.bob.Get(secret).Deleted, false)
	for _, id := range []events.EntryID{spam, more} {
		f.refuses(f.bob, id, "POST /restore", nil, 403, "held")
	}
	f.logged(moderator, by(spam, "GET", nil), events.OverrideUsed).Want(200, `"held":true`)
	f.logged(moderator, by(spam, "POST /restore?recursive=true", nil), events.EntryRestored, events.EntryRestored)

	for _, properties := range []JSON{{"title": "x"}, {"held": false}} {
		f.refuses(f.bob, more, "PATCH", properties, 403, "held")
	}
	f.refuses(f.bob, secret, "PATCH", JSON{"held": true}, 403, "only an override")
	f.logged(moderator, by(spam, "PATCH", JSON{"held": false}), events.EntryDirected)
	f.bob.On(spam, "DELETE ?recursive=true", nil).Want(200, `"left_alone":1`)
	equal(t, f.bob.Get(more).Deleted, false)

	f.logged(moderator, by(spam, "PATCH", JSON{"held": true}), events.EntryDirected)
	f.refuses(f.bob, spam, "POST /restore", nil, 403, "held")

	hiddenFromModerators := f.bob.Post(general, "spam", "permissions", "cadre----------c--r-").ID
	f.refuses(moderator, hiddenFromModerators, "GET", nil, 404, "not_found")
	f.refused(403, "may not edit", by(hiddenFromModerators, "PUT /body", JSON{"body": "x"}))
	f.logged(moderator, by(hiddenFromModerators, "DELETE", nil), events.EntryDeleted).Want(200)
}

func TestALockHoldsAllThatItReachesAndItsReleaseNoMore(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	const locked = "--dre---r---dre---r-"
	thread := f.ann.Post(general, "thread").ID
	closed, early, late := f.bob.Post(thread, "closed", "permissions", locked).ID, f.bob.Post(thread, "spam").ID, f.bob.Post(thread, "spam").ID
	admin.On(early, "DELETE", nil, override, why).Want(200)
	admin.On(thread, "PATCH", JSON{"permissions": locked, "recursive": true}, override, why).Want(200)
	admin.On(late, "DELETE", nil, override, why).Want(200)
	f.refuses(f.bob, closed, "PATCH", JSON{"permissions": public}, 403, "held")

	admin.On(thread, "PATCH", JSON{"permissions": public, "held": false, "recursive": true}, override, why).Want(200)
	equal(t, f.bob.Direct(closed, JSON{"title": "free again"}).Held, false)
	for _, spam := range []events.EntryID{early, late} {
		f.refuses(f.bob, spam, "POST /restore", nil, 403, "held")
	}
}
