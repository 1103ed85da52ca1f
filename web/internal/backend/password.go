package backend

import (
	"context"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/internal/throttle"
	"cadre/projections/entries"
)

// ChangePassword replaces the caller's password. It ends their other sign-ins and tokens, and closes all their sockets.
func (b *Backend) ChangePassword(ctx context.Context, key, old, password string) error {
	session := CallOf(ctx).Session
	if session.User == 0 {
		return fault.SignedOut
	}
	user, err := b.user(ctx, session.User)
	if err != nil {
		return err
	}
	checked, err := b.checkPassword(ctx, user.Name, old)
	if fault.Is(err, fault.Unauthorized) {
		return b.repeatChange(ctx, key, user.Name, password)
	} else if err != nil {
		return err
	}
	result, err := b.withPassword(ctx, user.Name, password, func(login string) (commands.Result, error) {
		return b.Do(ctx, key, commands.ChangePassword{Was: checked.Key, Login: login, Kept: session.Handle()})
	})
	if err == nil {
		b.cleanUp(ctx, result.Version)
	}
	return err
}

// repeatChange answers a change whose old password is wrong, which it also is when the change is sent again.
func (b *Backend) repeatChange(ctx context.Context, key, name, password string) error {
	if key == "" {
		return fault.WrongOldPassword
	}
	if _, err := b.checkPassword(ctx, name, password); fault.Is(err, fault.Unauthorized) {
		return fault.WrongOldPassword
	} else if err != nil {
		return err
	}
	// This is refused unless the key has been used for a change.
	_, err := b.Do(ctx, key, commands.ChangePassword{})
	return err
}

// ResetPassword uses a reset link, and gives the user whose password it set.
func (b *Backend) ResetPassword(ctx context.Context, key, secret, password string) (entries.User, error) {
	// One that has been used goes on to the committer, since this may be a repeat.
	_, user, err := b.ResetOf(ctx, secret)
	if err != nil {
		return entries.User{}, err
	}
	result, err := b.withPassword(ctx, user.Name, password, func(login string) (commands.Result, error) {
		// The link is the authority. Whoever is signed in may differ between a form and its repeat.
		return b.do(ctx, commands.Request{Key: key, Command: commands.ResetPassword{Ticket: accounts.TicketDigest(secret), Login: login}})
	})
	if err != nil {
		return entries.User{}, err
	}
	b.cleanUp(ctx, result.Version)
	return user, nil
}

// ResetOf finds the reset link with that secret, open or not, and its user.
func (b *Backend) ResetOf(ctx context.Context, secret string) (ticket entries.Ticket, user entries.User, err error) {
	err = b.Read(ctx, func(v *entries.View) error {
		if ticket, err = v.Ticket(accounts.TicketDigest(secret)); err != nil {
			return err
		} else if ticket.User == 0 {
			return fault.DeadReset
		}
		user, err = v.User(ticket.User)
		return err
	})
	return ticket, user, err
}

// withPassword stores a hash for write to name in a command about the user of that name, and discards it if nothing came to.
func (b *Backend) withPassword(ctx context.Context, name, password string, write func(login string) (commands.Result, error)) (commands.Result, error) {
	if err := b.Spend(ctx, throttle.Password); err != nil {
		return commands.Result{}, err
	}
	login, err := b.Accounts.StorePassword(ctx, password)
	if err != nil {
		return commands.Result{}, err
	}
	result, err := write(login)
	if result.Repeated || err != nil && !fault.Is(err, fault.Unknown) {
		// A hash that stays behind opens nothing, since no account names it.
		_ = b.Accounts.DiscardPassword(ctx, login)
	}
	if err == nil && result.Repeated {
		// No digest of a password goes on the log, so a repeat is told from another request here.
		if _, err = b.checkPassword(ctx, name, password); fault.Is(err, fault.Unauthorized) {
			err = fault.New(fault.KeyReused, "this idempotency key was used for a different request")
		}
	}
	return result, err
}

// cleanUp removes the sessions and the hash that an event ended, so that nodes which have not
// read it yet refuse them too. A failure is not the caller's: the server tries again by itself.
func (b *Backend) cleanUp(ctx context.Context, event events.Seq) {
	revoked, err := b.Entries.Revocations(ctx, event-1, event)
	for _, r := range revoked {
		err = b.Accounts.Revoke(ctx, r.User, r.Login, r.Ends)
	}
	if err != nil {
		b.Logger.Warn("ended sign-ins are not removed yet", "event", event, "error", err)
	}
}
