package backend

import (
	"context"
	"crypto/subtle"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/internal/throttle"
	"cadre/projections/entries"
)

// Register makes an account. key is the idempotency key and invitation the secret of one; either may be empty.
func (b *Backend) Register(ctx context.Context, key, name, password, invitation string) (entries.User, error) {
	if err := b.Spend(ctx, throttle.Registration); err != nil {
		return entries.User{}, err
	}
	return b.register(ctx, key, commands.Register{Name: name, Invitation: accounts.TicketDigest(invitation)}, password)
}

// CheckSetup says whether a token opens the set-up page.
func (b *Backend) CheckSetup(ctx context.Context, token string) error {
	done, err := Query(ctx, b, (*entries.View).HasAdmin)
	switch {
	case err != nil:
		return err
	case done:
		return fault.New(fault.Conflict, "this site is set up already")
	case b.SetupToken == "" || subtle.ConstantTimeCompare([]byte(token), []byte(b.SetupToken)) != 1:
		return fault.New(fault.Forbidden, "use the set-up link that the server printed when it started")
	}
	return nil
}

// Setup makes the first admin.
func (b *Backend) Setup(ctx context.Context, token, name, password string) (entries.User, error) {
	if err := b.CheckSetup(ctx, token); err != nil {
		return entries.User{}, err
	}
	return b.register(ctx, "", commands.Register{Name: name, FirstAdmin: true}, password)
}

func (b *Backend) register(ctx context.Context, key string, command commands.Register, password string) (entries.User, error) {
	if _, err := names.Clean(command.Name); err != nil {
		return entries.User{}, err
	}
	result, err := b.withPassword(ctx, command.Name, password, func(login string) (commands.Result, error) {
		command.Login = login
		return b.Do(ctx, key, command)
	})
	if err != nil {
		return entries.User{}, err
	}
	return b.user(ctx, result.User)
}

func (b *Backend) checkPassword(ctx context.Context, name, password string) (entries.Login, error) {
	login, err := b.Entries.Login(ctx, name)
	if err != nil {
		return login, err
	}
	return login, b.Limits.Guess(ctx, login.User, CallOf(ctx).Caller(), func() error { return b.Accounts.CheckPassword(ctx, login.Key, password) })
}

// SignedIn is a new session, with the token that only its holder gets.
type SignedIn struct {
	Token   string
	Session accounts.Session
	User    entries.User
}

// SignIn checks a password and starts a session.
func (b *Backend) SignIn(ctx context.Context, name, password string) (in SignedIn, err error) {
	login, err := b.checkPassword(ctx, name, password)
	if err != nil {
		return in, err
	}
	if login.Suspended {
		return in, fault.Suspended
	}
	if in.User, err = b.user(ctx, login.User); err != nil {
		return in, err
	}
	in.Token, in.Session, err = b.Accounts.SignIn(ctx, accounts.Session{User: login.User, Seq: login.Seq, Browser: accounts.Browser(CallOf(ctx).agent)})
	return in, err
}

// SignOut ends the caller's session and closes its sockets.
func (b *Backend) SignOut(ctx context.Context) error {
	session := CallOf(ctx).Session
	if session.ID == "" {
		return fault.SignedOut
	}
	return b.end(ctx, session)
}

func (b *Backend) end(ctx context.Context, session accounts.Session) error {
	if err := b.Accounts.SignOut(ctx, session.ID); err != nil {
		return err
	}
	b.Hub.SignOut(session.ID)
	return nil
}

func (b *Backend) user(ctx context.Context, id events.UserID) (entries.User, error) {
	return Query(ctx, b, func(v *entries.View) (entries.User, error) { return v.User(id) })
}
