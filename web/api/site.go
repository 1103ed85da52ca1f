package api

import (
	"context"
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type settingsChange struct {
	Name         *string              `json:"name,omitempty"`
	Registration *events.Registration `json:"registration,omitempty" enum:"open,invite,closed"`
	Wall         *bool                `json:"wall,omitempty"`
}

type newInvitation struct {
	Days int `json:"days,omitempty" doc:"How long it lasts: 1 to 90, and 7 if absent"`
}

type newResetLink struct {
	Reason string `json:"reason" doc:"It goes on the log, and the user is shown it"`
}

func (a *API) routeSite() {
	route(a, operation("getSettings", "GET /site", http.StatusOK, "Read the site's settings"), a.settings)
	route(a, operation("configure", "PATCH /site", http.StatusOK, "Change the site's settings"), a.configure)
	route(a, operation("listInvitations", "GET /invitations", http.StatusOK, "List the open invitations, newest first"), paged(a, (*entries.View).Invitations))
	route(a, operation("invite", "POST /invitations", http.StatusCreated, "Issue a one-time invitation"), a.invite)
	routeEmpty(a, operation("withdrawInvitation", "DELETE /invitations/{id}", http.StatusNoContent, "Withdraw an invitation"), a.withdraw)
	route(a, operation("issueResetLink", "POST /users/{id}/reset", http.StatusCreated, "Issue a one-time reset link, by override"), a.issueReset)
}

func (a *API) settings(ctx context.Context, _ *struct{}) (entries.Settings, error) {
	return backend.Query(ctx, a.backend, (*entries.View).Settings)
}

func (a *API) configure(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body settingsChange
}) (entries.Settings, error) {
	if _, err := a.backend.Do(ctx, string(in.Key), commands.Configure(in.Body)); err != nil {
		return entries.Settings{}, err
	}
	return a.settings(ctx, nil)
}

func (a *API) invite(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body *newInvitation
}) (backend.Issued, error) {
	if in.Body == nil {
		in.Body = &newInvitation{}
	}
	return a.backend.Invite(ctx, string(in.Key), in.Body.Days)
}

func (a *API) withdraw(ctx context.Context, in *struct {
	Key idempotencyKey `header:"Idempotency-Key"`
	ID  events.Seq     `path:"id"`
}) error {
	_, err := a.backend.Do(ctx, string(in.Key), commands.WithdrawInvitation{Invitation: in.ID})
	return err
}

func (a *API) issueReset(ctx context.Context, in *aboutUser[newResetLink]) (backend.Issued, error) {
	return a.backend.IssueReset(ctx, string(in.Key), in.User, in.Body.Reason)
}
