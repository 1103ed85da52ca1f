package backend

import (
	"context"
	"crypto/subtle"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/projections/entries"
)

// Register makes an account. key is the idempotency key, or empty.
func (b *Backend) Register(ctx context.Context, key, name, password string) (entries.User, error) {
	if err := b.Limits.register(CallOf(ctx).Address); err != nil {
		return entries.User{}, err
	}
	return b.register(ctx, key, commands.Register{Name: name}, password)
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
	var err error
	if command.Login, err = b.Accounts.StorePassword(ctx, password); err != nil {
		return entries.User{}, err
	}
	result, err := b.Do(ctx, key, command)
	if result.Repeated || err != nil && !fault.Is(err, fault.Unknown) {
		// A hash that stays behind opens nothing, since no account names it.
		_ = b.Accounts.DiscardPassword(ctx, command.Login)
	}
	if err == nil && result.Repeated {
		// No digest of a password goes on the log, so a repeat is told from another request here.
		if _, err = b.checkPassword(ctx, command.Name, password); fault.Is(err, fault.Unauthorized) {
			err = fault.New(fault.KeyReused, "this idempotency key was used for a different request")
		}
	}
	if err != nil {
		return entries.User{}, err
	}
	return b.user(ctx, result.User)
}

func (b *Backend) checkPassword(ctx context.Context, name, password string) (events.UserID, error) {
	user, login, err := b.Entries.Login(ctx, name)
	if err != nil {
		return 0, err
	}
	return user, b.Limits.guess(CallOf(ctx).Address, user, func() error { return b.Accounts.CheckPassword(ctx, login, password) })
}

// SignedIn is a new session, with the token that only its holder gets.
type SignedIn struct {
	Token   string
	Session accounts.Session
	User    entries.User
}

// SignIn checks a password and starts a session.
func (b *Backend) SignIn(ctx context.Context, name, password string) (in SignedIn, err error) {
	user, err := b.checkPassword(ctx, name, password)
	if err != nil {
		return in, err
	}
	if in.User, err = b.user(ctx, user); err != nil {
		return in, err
	}
	in.Token, in.Session, err = b.Accounts.SignIn(ctx, user)
	return in, err
}

// SignOut ends the caller's session and closes its sockets.
func (b *Backend) SignOut(ctx context.Context) error {
	session := CallOf(ctx).Session
	if session.ID == "" {
		return fault.New(fault.Unauthorized, "you are not signed in")
	}
	if err := b.Accounts.SignOut(ctx, session.ID); err != nil {
		return err
	}
	b.Hub.SignOut(session.ID)
	return nil
}

func (b *Backend) user(ctx context.Context, id events.UserID) (entries.User, error) {
	return Query(ctx, b, func(v *entries.View) (entries.User, error) { return v.User(id) })
}
