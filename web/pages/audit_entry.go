package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// timelinePage says who held which rights over an entry, and when.
type timelinePage struct {
	Entry events.EntryID
	Name  string
	// User is the one person asked about, as typed.
	User, Problem string
	Periods       []period
	First, Next   string
}

// period is an entries.Period in plain words.
type period struct {
	entries.Period
	Why       string
	Standings []standing
}

// standing is what some people could do.
type standing struct {
	entries.Holder
	Who, Names, Could string
}

func (p *Pages) auditEntry(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	query, status := r.URL.Query(), http.StatusOK
	page := timelinePage{Entry: id, User: query.Get("user")}
	err = p.backend.Read(r.Context(), func(v *entries.View) error { return page.fill(v, query.Get("cursor")) })
	if fault.Is(err, fault.Invalid) {
		status, page.Problem = p.explain(r, err)
	} else if err != nil {
		return err
	}
	return p.render(w, r, status, "audit_entry", "Who could see this, and when?", page)
}

func (page *timelinePage) fill(v *entries.View, cursor string) error {
	title, err := v.Title(page.Entry)
	if err != nil {
		return err
	}
	page.Name = entryName(title, int64(page.Entry))
	user, err := userMeant(v, page.User)
	if err != nil {
		return err
	}
	if user != nil && *user != 0 {
		if _, err := v.User(*user); fault.Is(err, fault.NotFound) {
			return fault.New(fault.Invalid, "there is no user %d", *user)
		} else if err != nil {
			return err
		}
	}
	found, err := v.Timeline(page.Entry, user, entries.Paging{Limit: pageSize, Cursor: cursor})
	if err != nil {
		return err
	}
	for _, p := range found.Items {
		told := period{Period: p, Why: causeOf(p, page.Entry)}
		for _, h := range p.Holders {
			told.Standings = append(told.Standings, standingOf(h, p))
		}
		page.Periods = append(page.Periods, told)
	}
	address := func(cursor string) string {
		return withQuery(fmt.Sprint("/audit/entries/", page.Entry), url.Values{"user": {page.User}, "cursor": {cursor}})
	}
	if cursor != "" {
		page.First = address("")
	}
	if found.Next != "" {
		page.Next = address(found.Next)
	}
	return nil
}

func causeOf(p entries.Period, id events.EntryID) string {
	actor := cmp.Or(p.Actor.DisplayName, "Someone not signed in, or the site,")
	switch {
	case p.Member != nil && p.Kind == events.GroupJoined:
		return fmt.Sprintf("%s joined the group %s", cmp.Or(p.Member.DisplayName, "Anonymous"), p.Group.Name)
	case p.Member != nil:
		return fmt.Sprintf("%s left the group %s", cmp.Or(p.Member.DisplayName, "Anonymous"), p.Group.Name)
	case p.Entry != id:
		return actor + " changed the owner of its parent"
	case p.Kind == events.EntryDirected:
		return actor + " changed its permissions, group, owner or parent"
	}
	return actor + " " + verbs[p.Kind] + " it"
}

func standingOf(h entries.Holder, p entries.Period) standing {
	var names []string
	for _, user := range h.Users {
		names = append(names, user.DisplayName)
	}
	if more := h.Count - len(names); more > 0 {
		names = append(names, count(more, "other"))
	}
	s := standing{Holder: h, Names: series(names), Could: abilities(h, p.Deleted), Who: map[string]string{
		"author": "Its owner", "parent_author": "The owner of its parent", "group": "The group " + p.Group.Name,
		"signed_in": "Anyone else signed in", "anonymous": "Visitors not signed in",
	}[h.Role]}
	if h.Role == "user" {
		s.Who, s.Names = cmp.Or(s.Names, "Visitors not signed in"), ""
	}
	return s
}

// abilities spells out the rights other than reading.
func abilities(h entries.Holder, deleted bool) string {
	if deleted {
		// A deleted entry accepts nothing else.
		if strings.ContainsRune(h.Rights, 'd') {
			return "restore"
		}
		return ""
	}
	var could []string
	for _, letter := range h.Rights {
		if verb, ok := map[rune]string{'c': "reply", 'a': "append", 'd': "manage", 'e': "edit"}[letter]; ok {
			could = append(could, verb)
		}
	}
	return series(could)
}
