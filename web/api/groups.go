package api

import (
	"context"
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type newGroup struct {
	Name string `json:"name"`
}

type membership struct {
	Key   idempotencyKey `header:"Idempotency-Key"`
	Group events.GroupID `path:"id"`
	User  events.UserID  `path:"user" doc:"A user's id; 0 is the anonymous visitor"`
}

func (a *API) routeGroups() {
	route(a, operation("listGroups", "GET /groups", http.StatusOK, "List the groups"), paged(a, (*entries.View).Groups))
	route(a, operation("foundGroup", "POST /groups", http.StatusCreated, "Found a group, and become its first member"), a.foundGroup)
	route(a, operation("listMembers", "GET /groups/{id}/members", http.StatusOK, "List a group's members"), a.members)
	routeEmpty(a, operation("addMember", "PUT /groups/{id}/members/{user}", http.StatusNoContent, "Add a member"), a.addMember)
	routeEmpty(a, operation("removeMember", "DELETE /groups/{id}/members/{user}", http.StatusNoContent, "Remove a member"), a.removeMember)
}

func (a *API) foundGroup(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body newGroup
}) (entries.Group, error) {
	result, err := a.backend.Do(ctx, string(in.Key), commands.FoundGroup{Name: in.Body.Name})
	if err != nil {
		return entries.Group{}, err
	}
	return backend.Query(ctx, a.backend, func(v *entries.View) (entries.Group, error) { return v.Group(result.Group) })
}

func (a *API) members(ctx context.Context, in *struct {
	Group  events.GroupID `path:"id"`
	Limit  pageLimit      `query:"limit"`
	Cursor pageCursor     `query:"cursor"`
}) (entries.Page[entries.User], error) {
	return backend.Query(ctx, a.backend, func(v *entries.View) (entries.Page[entries.User], error) {
		return v.Members(in.Group, paging(in.Limit, in.Cursor))
	})
}

func (a *API) addMember(ctx context.Context, in *membership) error {
	_, err := a.backend.Do(ctx, string(in.Key), commands.AddMember{Group: in.Group, User: in.User})
	return err
}

func (a *API) removeMember(ctx context.Context, in *membership) error {
	_, err := a.backend.Do(ctx, string(in.Key), commands.RemoveMember{Group: in.Group, User: in.User})
	return err
}
