package api

import (
	"context"
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/projections/entries"
)

// aboutUser is a request with a body about one user.
type aboutUser[T any] struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	User events.UserID  `path:"id"`
	Body T
}

type suspension struct {
	Reason      string `json:"reason"`
	RemovePosts bool   `json:"remove_posts,omitempty" doc:"Also delete, by override, all their entries that you may override"`
}

type reinstatement struct {
	Reason       string `json:"reason"`
	RestorePosts bool   `json:"restore_posts,omitempty" doc:"Also restore what the suspension deleted"`
}

type sweptPosts struct {
	Posts int `json:"posts" doc:"How many entries were deleted or restored, of those that you can read without an override"`
}

type newReport struct {
	Reason string `json:"reason"`
	Copy   bool   `json:"copy,omitempty" doc:"Give the moderators a copy of the text, which they otherwise see only if they can read the entry"`
}

func (a *API) routeModeration() {
	route(a, operation("suspend", "POST /users/{id}/suspend", http.StatusOK, "Suspend a user"), a.suspend)
	route(a, operation("reinstate", "POST /users/{id}/reinstate", http.StatusOK, "End a suspension"), a.reinstate)
	route(a, operation("listSuspended", "GET /suspensions", http.StatusOK, "List the users who are suspended"), paged(a, (*entries.View).SuspendedUsers))
	routeEmpty(a, operation("report", "POST /entries/{id}/report", http.StatusNoContent, "Report an entry to the moderators"), a.report)
	route(a, operation("listReports", "GET /reports", http.StatusOK, "List the open reports, oldest first"), paged(a, (*entries.View).Reports))
	routeEmpty(a, operation("closeReport", "DELETE /reports/{id}", http.StatusNoContent, "Close a report"), a.closeReport)
}

func (a *API) suspend(ctx context.Context, in *aboutUser[suspension]) (sweptPosts, error) {
	result, err := a.backend.Suspend(ctx, string(in.Key), commands.Suspend{User: in.User, Reason: in.Body.Reason, RemovePosts: in.Body.RemovePosts})
	return sweptPosts{result.Swept}, err
}

func (a *API) reinstate(ctx context.Context, in *aboutUser[reinstatement]) (sweptPosts, error) {
	result, err := a.backend.Do(ctx, string(in.Key), commands.Reinstate{User: in.User, Reason: in.Body.Reason, RestorePosts: in.Body.RestorePosts})
	return sweptPosts{result.Swept}, err
}

func (a *API) report(ctx context.Context, in *change[newReport]) error {
	return a.backend.Report(ctx, string(in.Key), in.ID, in.Body.Reason, in.Body.Copy)
}

func (a *API) closeReport(ctx context.Context, in *struct {
	Key idempotencyKey `header:"Idempotency-Key"`
	ID  events.EntryID `path:"id" doc:"The id of the report's own entry"`
}) error {
	_, err := a.backend.Do(ctx, string(in.Key), commands.CloseReport{Report: in.ID})
	return err
}
