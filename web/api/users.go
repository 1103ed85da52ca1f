package api

import (
	"context"
	"net/http"

	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type credentials struct {
	Name     string `json:"name"`
	Password string `json:"password"`
}

type newUser struct {
	Name       string `json:"name"`
	Password   string `json:"password"`
	Invitation string `json:"invitation,omitempty" doc:"An invitation's ticket, where registration is by invitation"`
}

type session struct {
	Token string       `json:"token" doc:"Send it as \"Authorization: Bearer TOKEN\""`
	User  entries.User `json:"user"`
}

func (a *API) routeUsers() {
	route(a, operation("register", "POST /users", http.StatusCreated, "Make an account"), a.register)
	route(a, operation("getUser", "GET /users/{name}", http.StatusOK, "Find a user by name"), a.user)
	route(a, operation("signIn", "POST /sessions", http.StatusCreated, "Sign in"), a.signIn)
	routeEmpty(a, operation("signOut", "DELETE /sessions/current", http.StatusNoContent, "Sign out, and close this sign-in's sockets"), a.signOut)
}

func (a *API) register(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body newUser
}) (entries.User, error) {
	return a.backend.Register(ctx, string(in.Key), in.Body.Name, in.Body.Password, in.Body.Invitation)
}

func (a *API) user(ctx context.Context, in *struct {
	Name string `path:"name"`
}) (entries.User, error) {
	return backend.Query(ctx, a.backend, func(v *entries.View) (entries.User, error) { return v.UserNamed(in.Name) })
}

func (a *API) signIn(ctx context.Context, in *struct{ Body credentials }) (session, error) {
	signedIn, err := a.backend.SignIn(ctx, in.Body.Name, in.Body.Password)
	return session{signedIn.Token, signedIn.User}, err
}

func (a *API) signOut(ctx context.Context, _ *struct{}) error { return a.backend.SignOut(ctx) }
