package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

var groupPurposes = map[events.GroupID]string{
	access.Members:    "Everyone who is signed in.",
	access.Moderators: "They look after the boards, handle reports and can suspend an account.",
	access.Admins:     "They manage the site, its users and its groups.",
	access.Auditors:   "They can see the audit log.",
	access.Scripters:  "They can make entries run as scripts.",
}

// listedGroup is a group with the viewer's standing in it.
type listedGroup struct {
	entries.Group
	Purpose string
	Joined  bool
}

func listGroup(v *entries.View, g entries.Group) listedGroup {
	return listedGroup{g, groupPurposes[g.ID], v.In(g.ID)}
}

// Everyone says that nobody joins or leaves it.
func (g listedGroup) Everyone() bool { return g.ID == access.Members }

func groupURL(id events.GroupID) string { return fmt.Sprint("/groups/", id) }

type groupsPage struct {
	Groups []listedGroup
	Next   string
	Sent   attempt
}

func (p *Pages) groups(w http.ResponseWriter, r *http.Request) error { return p.showGroups(w, r, nil) }

func (p *Pages) showGroups(w http.ResponseWriter, r *http.Request, refusal error) error {
	page := groupsPage{Sent: p.attempt(r, "", refusal)}
	if err := p.backend.Read(r.Context(), func(v *entries.View) error {
		all, err := v.Groups(pagingOf(r))
		for _, g := range all.Items {
			page.Groups = append(page.Groups, listGroup(v, g))
		}
		page.Next = all.Next
		return err
	}); err != nil {
		return cmp.Or(refusal, err)
	}
	return p.render(w, r, page.Sent.status, "groups", "Groups", page)
}

func (p *Pages) foundGroup(w http.ResponseWriter, r *http.Request) error {
	result, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), commands.FoundGroup{Name: r.PostForm.Get("name")})
	if err != nil {
		return p.showGroups(w, r, err)
	}
	return seeOther(w, groupURL(result.Group))
}

type groupPage struct {
	listedGroup
	Members entries.Page[entries.User]
	// Hidden says that the viewer may not see the members.
	Hidden, Manages bool
	Viewer          events.UserID
	Sent            attempt
}

func (p *Pages) group(w http.ResponseWriter, r *http.Request) error {
	return p.showGroup(w, r, "", nil)
}

func (p *Pages) showGroup(w http.ResponseWriter, r *http.Request, form string, refusal error) error {
	id, err := pathNumber[events.GroupID](r, "id")
	if err != nil {
		return err
	}
	page := groupPage{Viewer: backend.CallOf(r.Context()).Session.User, Sent: p.attempt(r, form, refusal)}
	if err := p.backend.Read(r.Context(), func(v *entries.View) error {
		g, err := v.Group(id)
		if err != nil {
			return err
		}
		page.listedGroup = listGroup(v, g)
		if page.Manages, err = v.Manages(id); err != nil {
			return err
		}
		page.Members, err = v.Members(id, pagingOf(r))
		if page.Hidden = fault.Is(err, fault.Forbidden); page.Hidden {
			return nil
		}
		return err
	}); err != nil {
		return cmp.Or(refusal, err)
	}
	if refusal != nil && !page.Manages {
		// They are not given the form that it would be shown in.
		return refusal
	}
	return p.render(w, r, page.Sent.status, "group", page.Name, page)
}

func (p *Pages) addMember(w http.ResponseWriter, r *http.Request) error {
	id, err := pathNumber[events.GroupID](r, "id")
	if err != nil {
		return err
	}
	user, err := backend.Query(r.Context(), p.backend, func(v *entries.View) (events.UserID, error) {
		return memberNamed(v, r.PostForm.Get("name"))
	})
	if err == nil {
		_, err = p.backend.Do(r.Context(), r.PostForm.Get("key"), commands.AddMember{Group: id, User: user})
	}
	if err != nil {
		return p.showGroup(w, r, "add", err)
	}
	return seeOther(w, groupURL(id))
}

// memberNamed also knows the anonymous visitor, whose name no account can have.
func memberNamed(v *entries.View, typed string) (events.UserID, error) {
	name := strings.TrimPrefix(strings.TrimSpace(typed), "@")
	if names.Key(name) == "anonymous" {
		return access.Anonymous, nil
	}
	user, err := v.UserNamed(name)
	if fault.Is(err, fault.NotFound) {
		err = fault.New(fault.Invalid, "no user has the name “%s”; give the name in their profile's address", name)
	}
	return user.ID, err
}

func (p *Pages) removeMember(w http.ResponseWriter, r *http.Request) error {
	id, idErr := pathNumber[events.GroupID](r, "id")
	user, userErr := pathNumber[events.UserID](r, "user")
	if err := cmp.Or(idErr, userErr); err != nil {
		return err
	}
	if _, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), commands.RemoveMember{Group: id, User: user}); err != nil {
		return p.showGroup(w, r, "remove", err)
	}
	return seeOther(w, groupURL(id))
}
