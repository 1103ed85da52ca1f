package api

import (
	"context"
	"net/http"

	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type passwordChange struct {
	Old      string `json:"old" doc:"The present password"`
	Password string `json:"password"`
}

type passwordReset struct {
	Ticket   string `json:"ticket" doc:"The secret in a reset link"`
	Password string `json:"password"`
}

type credentialList struct {
	Items []backend.Credential `json:"items" nullable:"false"`
}

type newToken struct {
	Name string `json:"name"`
}

type madeToken struct {
	backend.Credential
	Token string `json:"token" doc:"Send it as \"Authorization: Bearer TOKEN\". It is not shown again"`
}

type credentialID struct {
	ID string `path:"id"`
}

func (a *API) routeAccount() {
	routeEmpty(a, operation("changePassword", "PUT /account/password", http.StatusNoContent, "Change your password, and end your other sign-ins and tokens"), a.changePassword)
	route(a, operation("listResetLinks", "GET /account/resets", http.StatusOK, "List the reset links issued for your account"), paged(a, (*entries.View).ResetLinks))
	route(a, operation("resetPassword", "POST /resets", http.StatusOK, "Use a reset link to set a password"), a.resetPassword)
	route(a, operation("listSignIns", "GET /sessions", http.StatusOK, "List your sign-ins, newest first"), a.credentials(false))
	routeEmpty(a, operation("revokeSignIn", "DELETE /sessions/{id}", http.StatusNoContent, "End one of your sign-ins"), a.revoke(false))
	route(a, operation("listTokens", "GET /tokens", http.StatusOK, "List your API tokens, newest first"), a.credentials(true))
	route(a, operation("makeToken", "POST /tokens", http.StatusCreated, "Make an API token"), a.makeToken)
	routeEmpty(a, operation("revokeToken", "DELETE /tokens/{id}", http.StatusNoContent, "Revoke one of your API tokens"), a.revoke(true))
}

func (a *API) changePassword(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body passwordChange
}) error {
	return a.backend.ChangePassword(ctx, string(in.Key), in.Body.Old, in.Body.Password)
}

func (a *API) resetPassword(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body passwordReset
}) (entries.User, error) {
	return a.backend.ResetPassword(ctx, string(in.Key), in.Body.Ticket, in.Body.Password)
}

func (a *API) credentials(tokens bool) func(context.Context, *struct{}) (credentialList, error) {
	return func(ctx context.Context, _ *struct{}) (credentialList, error) {
		items, err := a.backend.Credentials(ctx, tokens)
		return credentialList{items}, err
	}
}

func (a *API) revoke(token bool) func(context.Context, *credentialID) error {
	return func(ctx context.Context, in *credentialID) error {
		return a.backend.RevokeCredential(ctx, in.ID, token)
	}
}

func (a *API) makeToken(ctx context.Context, in *struct{ Body newToken }) (madeToken, error) {
	token, made, err := a.backend.MakeToken(ctx, in.Body.Name)
	return madeToken{made, token}, err
}
