package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

func TestListOrders(t *testing.T) {
	f := start(t)
	root := f.ann.Post(general, "root").ID
	zebra, eclair, apple := f.ann.Post(root, "x", "title", "Zebra"), f.ann.Post(root, "x", "title", "Éclair"), f.ann.Post(root, "x", "title", "apple")
	sunk, pinned := f.ann.Post(root, "x", "priority", -1), f.ann.Post(root, "x", "title", "zz", "priority", 2)
	hidden := f.ann.Post(root, "x", "title", "b", "permissions", ownOnly)
	underHidden, underZebra := f.ann.Post(hidden.ID, "x", "permissions", public), f.ann.Post(zebra.ID, "x")

	for list, want := range map[string][]entries.Entry{
		"children": {pinned, zebra, eclair, apple, sunk},
		"index":    {pinned, apple, eclair, zebra, sunk},
		"thread":   {pinned, zebra, underZebra, eclair, apple, underHidden, sunk},
	} {
		for limit := 1; limit <= len(want); limit++ {
			got, pages := pageThrough(f.bob, root, list, limit, func() {})
			sameIDs(t, got, want...)
			equal(t, pages, (len(want)+limit-1)/limit)
		}
	}
	var newest []entries.Entry
	for after, more := events.EntryID(0), true; more; {
		testkit.Check(t, f.Entries.Read(t.Context(), f.bob.ID, func(v *entries.View) error {
			page, err := v.List(entries.Query{Entry: root, Order: entries.Newest, After: after, Paging: entries.Paging{Limit: 2}})
			newest, more = append(newest, page.Items...), page.Next != ""
			return err
		}))
		after = newest[len(newest)-1].ID
	}
	sameIDs(t, newest, pinned, apple, eclair, zebra, sunk)

	seq := f.Last()
	f.refuses(f.bob, root, fmt.Sprintf("GET /index?cursor=%d-%d", seq, hidden.ID), nil, 422, "cursor")
	f.refuses(f.bob, root, fmt.Sprintf("GET /thread?cursor=%d-%d", seq, general), nil, 422, "cursor")
	f.bob.On(apple.ID, "GET /children", nil).Want(200, `"items":[]`, `"next":""`)
}

func pageThrough(c *testkit.Client, id events.EntryID, list string, limit int, between func()) (all []entries.Entry, pages int) {
	for cursor := ""; pages == 0 || cursor != ""; pages++ {
		page := c.On(id, fmt.Sprintf("GET /%s?limit=%d&cursor=%s", list, limit, cursor), nil).Page()
		all, cursor = append(all, page.Items...), page.Next
		between()
	}
	return all, pages
}

func TestPagingReachesEachEntryOnceWhileOthersReorderTheList(t *testing.T) {
	f := start(t)
	for _, list := range []string{"children", "index", "thread"} {
		root := f.ann.Post(general, "root").ID
		var all []entries.Entry
		for i := range 9 {
			all = append(all, f.ann.Post(root, "x", "title", fmt.Sprint("m", i)))
		}
		step := 0
		got, _ := pageThrough(f.bob, root, list, 2, func() {
			f.ann.Post(root, "new", "priority", 1)
			f.ann.Direct(all[step].ID, JSON{"title": "z", "priority": -1})
			f.ann.Direct(all[8-step].ID, JSON{"title": "a", "priority": 5})
			step++
		})
		sameIDs(t, got, all...)
		equal(t, got[8].Title, "a")
	}
}

func TestLaterPagesHoldOnlyWhatWasReadableAtTheFirstAndStillIs(t *testing.T) {
	f := start(t)
	root := f.ann.Post(general, "root").ID
	first, withdrawn, published, last := f.ann.Post(root, "x"), f.ann.Post(root, "x"), f.ann.Post(root, "x", "permissions", ownOnly), f.ann.Post(root, "x")
	got, _ := pageThrough(f.bob, root, "thread", 1, func() {
		f.ann.Direct(withdrawn.ID, JSON{"permissions": ownOnly})
		f.ann.Direct(published.ID, JSON{"permissions": public})
	})
	sameIDs(t, got, first, last)
}

func TestAPageOfLargeBodiesEndsEarlyAndGoesOn(t *testing.T) {
	f := start(t)
	root := f.ann.Post(0, "root").ID
	for range 9 {
		f.ann.Post(root, strings.Repeat("x", maxBody))
	}
	got, pages := pageThrough(f.ann, root, "thread", 200, func() {})
	equal(t, fmt.Sprint(len(got), pages), "9 5")
}

func history(c *testkit.Client, id events.EntryID) (lines []string) {
	for page := (entries.Page[entries.Revision]{}); lines == nil || page.Next != ""; {
		c.On(id, "GET /history?limit=2&cursor="+page.Next, nil).Want(200).Into(&page)
		for _, r := range page.Items {
			lines = append(lines, fmt.Sprintf("%s %s %s/%s", r.Kind, r.ActorName, r.Entry.Title, r.Entry.Body))
		}
	}
	return lines
}

func TestPublishingADraftDoesNotPublishItsPast(t *testing.T) {
	f := start(t)
	draft := f.ann.Post(general, "rude", "title", "Draft", "permissions", ownOnly)
	f.ann.On(draft.ID, "PUT /body", JSON{"body": "polite"}).Want(200)
	published := f.ann.Direct(draft.ID, JSON{"title": "Done", "permissions": "cadre-----------a-r-"})
	f.bob.On(draft.ID, "POST /append", JSON{"text": "!"}).Want(200)
	f.cy.On(draft.ID, "POST /append", JSON{"text": "?"}).Want(200)

	whole := []string{
		"entry.commented ann Draft/rude", "entry.edited ann Draft/polite", "entry.directed ann Done/polite",
		"entry.appended bob Done/polite!", "entry.appended cy Done/polite!?",
	}
	if got := history(f.ann, draft.ID); !slices.Equal(got, whole) {
		t.Errorf("its author sees %q", got)
	}
	if got := history(f.visitor, draft.ID); !slices.Equal(got, whole[2:]) {
		t.Errorf("a visitor sees %q", got)
	}
	at := func(seq events.Seq) string { return fmt.Sprint("?at=", seq) }
	f.refuses(f.bob, draft.ID, "GET "+at(draft.Version), nil, 404, "not_found")
	f.refuses(f.ann, draft.ID, "GET "+at(draft.Version-1), nil, 404, "not_found")
	sameIDs(t, f.bob.On(general, "GET /thread"+at(draft.Version), nil).Page().Items)
	equal(t, f.ann.On(general, "GET /thread"+at(draft.Version), nil).Page().Items[0], draft)
	equal(t, f.bob.On(draft.ID, "GET "+at(published.Version), nil).Entry().Body, "polite")

	f.ann.Direct(draft.ID, JSON{"permissions": ownOnly})
	f.refuses(f.bob, draft.ID, "GET "+at(published.Version), nil, 404, "not_found")
	f.refuses(f.bob, draft.ID, "GET /history", nil, 404, "not_found")
	sameIDs(t, f.bob.On(general, "GET /thread"+at(published.Version), nil).Page().Items)
}
