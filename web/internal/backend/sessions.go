package backend

import (
	"context"
	"slices"
	"time"

	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/internal/throttle"
)

// maxTokens is how many API tokens one user may have.
const maxTokens = 50

// Credential is a sign-in or an API token, as its user sees it listed.
type Credential struct {
	ID      string    `json:"id"`
	Name    string    `json:"name,omitempty" doc:"An API token's"`
	Browser string    `json:"browser,omitempty" doc:"A sign-in's, in rough words"`
	Created time.Time `json:"created"`
	Expires time.Time `json:"expires,omitzero" doc:"Absent for an API token, which lasts until it is revoked"`
	Current bool      `json:"current" doc:"This request came with it"`
}

func credentialOf(s accounts.Session, call *Call) Credential {
	return Credential{s.Handle(), s.Name, s.Browser, s.Created, s.Expires, s.ID == call.Session.ID}
}

// sessions gives the caller's sign-ins or their API tokens, newest first.
func (b *Backend) sessions(ctx context.Context, tokens bool) ([]accounts.Session, error) {
	user := CallOf(ctx).Session.User
	if user == 0 {
		return nil, fault.SignedOut
	}
	admission, err := b.Entries.Admission(ctx, user)
	if err != nil {
		return nil, err
	}
	all, err := b.Accounts.Sessions(ctx, user)
	return slices.DeleteFunc(all, func(s accounts.Session) bool {
		return s.IsToken() != tokens || admission.Revoked.Ends(s.Seq, s.Handle())
	}), err
}

// Credentials lists the caller's sign-ins or their API tokens, newest first.
func (b *Backend) Credentials(ctx context.Context, tokens bool) ([]Credential, error) {
	all, err := b.sessions(ctx, tokens)
	listed := make([]Credential, len(all))
	for i, s := range all {
		listed[i] = credentialOf(s, CallOf(ctx))
	}
	return listed, err
}

// RevokeCredential ends one of the caller's sign-ins or API tokens, and closes its sockets.
func (b *Backend) RevokeCredential(ctx context.Context, id string, token bool) error {
	all, err := b.sessions(ctx, token)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(all, func(s accounts.Session) bool { return s.Handle() == id })
	if i < 0 {
		return fault.New(fault.NotFound, "that has ended already, or is not yours")
	}
	return b.end(ctx, all[i])
}

// MakeToken gives the caller a new API token, which nobody can look up later. A
// name is used once, so a request that is sent again makes no second token.
func (b *Backend) MakeToken(ctx context.Context, typedName string) (token string, made Credential, err error) {
	if err := b.Spend(ctx, throttle.Write); err != nil {
		return "", made, err
	}
	call := CallOf(ctx)
	existing, err := b.sessions(ctx, true)
	if err != nil {
		return "", made, err
	}
	name, err := names.CleanLabel(typedName)
	switch {
	case call.Session.IsToken():
		// Otherwise revoking a leaked token would not be the end of it.
		err = fault.New(fault.Forbidden, "an API token cannot make another; sign in with your password")
	case err != nil:
	case len(existing) >= maxTokens:
		err = fault.New(fault.Conflict, "you may have at most %d API tokens; revoke one first", maxTokens)
	case slices.ContainsFunc(existing, func(s accounts.Session) bool { return names.Key(s.Name) == names.Key(name) }):
		err = fault.New(fault.NameTaken, "you have a token named %q; it cannot be shown again, so revoke it or choose another name", name)
	}
	if err != nil {
		return "", made, err
	}
	// It is granted where its maker was last let in, so whatever ends them from there on ends it too.
	token, session, err := b.Accounts.SignIn(ctx, accounts.Session{User: call.Session.User, Seq: call.Admitted, Name: name})
	return token, credentialOf(session, call), err
}
