package pages

import (
	"fmt"
	"net/http"
	"time"

	"cadre/events"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

type userPage struct {
	entries.User
	// Roles are the viewer's, and Own says that the profile is too.
	Roles  roles
	Own    bool
	Joined time.Time
	Posts  []citation
	Next   string
}

func (p *Pages) user(w http.ResponseWriter, r *http.Request) error {
	before, err := number[events.EntryID](r.URL.Query(), "before")
	if err != nil {
		return err
	}
	var page userPage
	if err := p.survey(r, func(s scene, a *activity.View) (err error) {
		if page.User, err = s.view.UserNamed(r.PathValue("name")); err != nil {
			return err
		}
		page.Roles, page.Own = rolesIn(s.view), page.ID == s.viewer.ID
		if page.Joined, err = a.Joined(page.ID); err != nil {
			return err
		}
		return page.listPosts(s, a, before)
	}); err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "user", page.DisplayName, page)
}

func (page *userPage) listPosts(s scene, a *activity.View, before events.EntryID) error {
	ids, more, err := a.By(page.ID, before, citationsPerPage)
	if err != nil {
		return err
	}
	if more {
		page.Next = fmt.Sprint(userURL(page.Name), "?before=", ids[len(ids)-1])
	}
	posts, err := s.chosen(ids)
	for i := 0; i < len(posts) && err == nil; i++ {
		var c citation
		c, err = s.cite(posts[i].Entry)
		page.Posts = append(page.Posts, c)
	}
	return err
}
