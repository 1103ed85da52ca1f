package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

func TestDiffRevertAndPlayback(t *testing.T) {
	f := start(t)
	first := f.ann.Post(general, "a pale ale")
	reply := f.bob.Post(first.ID, "reply")
	f.bob.Post(first.ID, "whisper", "permissions", private)
	second := f.ann.On(first.ID, "PUT /body", JSON{"body": "a dark ale"}).Entry()
	f.cy.On(first.ID, fmt.Sprintf("GET /diff?from=%d&to=%d", first.Version, second.Version), nil).
		Want(200, `{"op":"same","text":"a "},{"op":"removed","text":"pale"},{"op":"added","text":"dark"}`)

	f.refuses(f.bob, first.ID, "POST /revert", JSON{"version": first.Version}, 403, "may not edit")
	f.refuses(f.ann, first.ID, "POST /revert", JSON{"version": 0}, 422, "version")
	third := f.ann.On(first.ID, "POST /revert", JSON{"version": first.Version}).Entry()
	equal(t, fmt.Sprint(third.Body, third.Version), fmt.Sprint(first.Body, second.Version+1))

	var moments struct{ Items []entries.Moment }
	f.cy.On(first.ID, "GET /moments", nil).Want(200).Into(&moments)
	var got []events.Seq
	for _, moment := range moments.Items {
		got = append(got, moment.Seq)
	}
	if want := []events.Seq{first.Version, reply.Version, second.Version, third.Version}; !slices.Equal(got, want) {
		t.Errorf("the moments are %v, want %v", got, want)
	}
}

func TestAPrivatePastReachesNobodyNewByAnyRoute(t *testing.T) {
	f := start(t)
	f.Admin().Member("PUT", access.Auditors, f.bob).Want(204)
	draft := f.ann.Post(general, "secret body", "title", "secret title", "permissions", ownOnly)
	tidied := f.ann.On(draft.ID, "PUT /body", JSON{"body": "clean"}).Entry()
	published := f.ann.Direct(draft.ID, JSON{"title": "Clean", "permissions": "cadre-------------re"})

	routes := []string{"/audit", "/audit?format=csv", "/audit?format=jsonl", "/audit/activity", fmt.Sprintf("/audit/entries/%d/access", draft.ID)}
	for _, seq := range []events.Seq{draft.Version, tidied.Version, published.Version} {
		for _, route := range []string{"/entries/ID?at=SEQ", "/entries/2/thread?at=SEQ", "/entries/ID/diff?from=SEQ", "/entries/ID/diff?to=SEQ", "/entries/ID/history", "/audit/events/SEQ"} {
			routes = append(routes, strings.NewReplacer("ID", fmt.Sprint(draft.ID), "SEQ", fmt.Sprint(seq)).Replace(route))
		}
	}
	for _, route := range routes {
		if response := f.bob.Do("GET "+route, nil); strings.Contains(response.Body, "secret") || response.Status != 200 && response.Status != 404 {
			t.Errorf("%s gives %d: %s", route, response.Status, response.Body)
		}
	}
	f.bob.Do("GET /audit?text=secret", nil).Want(200, `"items":[]`)
	f.bob.Do("GET /audit/activity?text=secret", nil).Want(200, `"total":0`)
	f.bob.On(draft.ID, "GET /moments", nil).Want(200, fmt.Sprintf(`[{"seq":%d,`, published.Version))
	f.refuses(f.bob, draft.ID, "POST /revert", JSON{"version": draft.Version}, 404, "not_found")
}

func timeline(c *testkit.Client, id events.EntryID, query string) (lines []string) {
	for page := (entries.Page[entries.Period]{}); lines == nil || page.Next != ""; {
		route := fmt.Sprintf("GET /audit/entries/%d/access?limit=2&cursor=%s%s", id, page.Next, query)
		page = entries.Page[entries.Period]{}
		c.Do(route, nil).Want(200).Into(&page)
		for _, period := range page.Items {
			line := string(period.Kind)
			for _, holder := range period.Holders {
				var names []string
				for _, user := range holder.Users {
					names = append(names, user.Name)
				}
				if holder.Sees {
					line += fmt.Sprintf(" %s%v=%s", holder.Role, names, holder.Rights)
				}
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func TestWhoCouldSeeThisAndWhen(t *testing.T) {
	f := start(t)
	admin := f.Admin()
	club, other := f.ann.Group("club"), f.ann.Group("other")
	parent := f.bob.Post(general, "parent").ID
	id := f.ann.Post(parent, "x", "group", club, "permissions", "cadre---r-c--r------").ID
	f.ann.On(id, "PUT /body", JSON{"body": "an edit changes no rights"}).Want(200)
	f.ann.Member("PUT", other, f.bob).Want(204)
	f.ann.Member("PUT", club, f.cy).Want(204)
	f.bob.Direct(parent, JSON{"author": f.cy.ID})
	f.ann.Direct(id, JSON{"parent": 0})
	f.ann.Direct(id, JSON{"group": other})
	f.ann.Member("DELETE", club, f.cy).Want(204)
	f.ann.Direct(id, JSON{"permissions": "cadre-------------r-", "author": f.cy.ID})
	f.cy.On(id, "DELETE", nil).Want(200)

	for query, want := range map[string][]string{
		"": {
			"entry.commented author[ann]=cadre parent_author[bob]=---r-",
			"group.joined author[ann]=cadre parent_author[bob]=---r- group[cy]=c--r-",
			"entry.directed author[ann]=cadre parent_author[cy]=c--r-",
			"entry.directed author[ann]=cadre group[cy]=c--r-",
			"entry.directed author[ann]=cadre group[bob]=c--r-",
			"entry.directed author[cy]=cadre signed_in[]=---r- anonymous[]=---r-",
			"entry.deleted author[cy]=cadre",
		},
		fmt.Sprint("&user=", f.bob.ID): {"entry.commented user[bob]=---r-", "entry.directed", "entry.directed user[bob]=c--r-", "entry.directed"},
	} {
		if got := timeline(admin, id, query); !slices.Equal(got, want) {
			t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
	f.refused(403, "auditors", func() testkit.Response { return f.ann.Do(fmt.Sprintf("GET /audit/entries/%d/access", id), nil) })
	f.refused(404, "not_found", func() testkit.Response { return admin.Do("GET /audit/entries/999/access", nil) })
}
