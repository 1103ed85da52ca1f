package api_test

import (
	"slices"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

type JSON = testkit.JSON

const (
	general = testkit.General
	public  = "cadrec--r-cadrec--r-"
	private = "cadrec--r-----------"
	ownOnly = "cadre---------------"
)

// forum is a site with three ordinary users.
type forum struct {
	*testkit.Site
	t                     *testing.T
	ann, bob, cy, visitor *testkit.Client
}

func start(t *testing.T) *forum {
	t.Helper()
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	return &forum{s, t, s.User("ann"), s.User("bob"), s.User("cy"), s.Anonymous()}
}

// refused checks that a request is refused with a problem document, and leaves no event.
func (f *forum) refused(status int, text string, request func() testkit.Response) testkit.Response {
	f.t.Helper()
	before := f.Last()
	response := request().Want(status, text, `"code":"`)
	if got := response.Header.Get("Content-Type"); got != "application/problem+json" {
		f.t.Errorf("the refusal is of type %s", got)
	}
	if f.Last() != before {
		f.t.Errorf("the refusal %s left an event", response.Body)
	}
	return response
}

// refuses is refused for a request about an entry.
func (f *forum) refuses(c *testkit.Client, id events.EntryID, route string, body any, status int, text string) {
	f.t.Helper()
	f.refused(status, text, func() testkit.Response { return c.On(id, route, body) })
}

func (f *forum) refusesPost(c *testkit.Client, body any, status int, text string) {
	f.t.Helper()
	f.refused(status, text, func() testkit.Response { return c.Do("POST /entries", body) })
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func sameIDs(t *testing.T, got []entries.Entry, want ...entries.Entry) {
	t.Helper()
	ids := func(all []entries.Entry) (ids []events.EntryID) {
		for _, e := range all {
			ids = append(ids, e.ID)
		}
		return ids
	}
	if !slices.Equal(ids(got), ids(want)) {
		t.Errorf("got entries %v, want %v", ids(got), ids(want))
	}
}
