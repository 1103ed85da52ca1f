package accounts

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/fault"
)

// sessionLifetime is how long a sign-in lasts.
const sessionLifetime = 90 * 24 * time.Hour

// Session is one sign-in. The zero value is the anonymous visitor.
type Session struct {
	// ID is its key in the bucket: the user's id and the token's digest. It cannot be used to sign in.
	ID      string        `json:"-"`
	User    events.UserID `json:"user"`
	Created time.Time     `json:"created"`
	Expires time.Time     `json:"expires"`
}

var errBadToken = fault.New(fault.Unauthorized, "the token is wrong, expired or signed out")

// SignIn starts a session. Only its caller ever holds the token.
func (a *Accounts) SignIn(ctx context.Context, user events.UserID) (token string, s Session, err error) {
	token = fmt.Sprintf("%d_%s", user, rand.Text())
	now := time.Now().UTC()
	s = Session{User: user, Created: now, Expires: now.Add(sessionLifetime)}
	s.ID, _ = sessionID(token)
	data, err := json.Marshal(s)
	if err != nil {
		return "", Session{}, err
	}
	if _, err := a.sessions.Create(ctx, s.ID, data, jetstream.KeyTTL(sessionLifetime)); err != nil {
		return "", Session{}, unreachable(err)
	}
	return token, s, nil
}

// Authenticate finds the session of a token.
func (a *Accounts) Authenticate(ctx context.Context, token string) (Session, error) {
	id, ok := sessionID(token)
	if !ok {
		return Session{}, errBadToken
	}
	return a.Session(ctx, id)
}

// Session finds a session that has not ended.
func (a *Accounts) Session(ctx context.Context, id string) (Session, error) {
	stored, err := a.sessions.Get(ctx, id)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return Session{}, errBadToken
	} else if err != nil {
		return Session{}, unreachable(err)
	}
	s := Session{ID: id}
	if err := json.Unmarshal(stored.Value(), &s); err != nil {
		return Session{}, fmt.Errorf("read a session: %w", err)
	}
	if time.Now().After(s.Expires) {
		return Session{}, errBadToken
	}
	return s, nil
}

// SignOut ends a session.
func (a *Accounts) SignOut(ctx context.Context, id string) error {
	if err := a.sessions.Purge(ctx, id, jetstream.PurgeTTL(markerLifetime)); err != nil {
		return unreachable(err)
	}
	return nil
}

// WatchSignOuts reports each session that ends, on any node, until ctx ends.
func (a *Accounts) WatchSignOuts(ctx context.Context, ended func(id string)) error {
	watcher, err := a.sessions.WatchAll(ctx, jetstream.UpdatesOnly(), jetstream.MetaOnly())
	if err != nil {
		return fmt.Errorf("watch for sign-outs: %w", err)
	}
	for update := range watcher.Updates() {
		if update != nil && update.Operation() != jetstream.KeyValuePut {
			ended(update.Key())
		}
	}
	if ctx.Err() == nil {
		return errors.New("the watch for sign-outs ended")
	}
	return nil
}

func sessionID(token string) (string, bool) {
	prefix, _, _ := strings.Cut(token, "_")
	user, err := strconv.ParseUint(prefix, 10, 63)
	return fmt.Sprintf("%d.%x", user, sha256.Sum256([]byte(token))), err == nil
}

// Forget removes a user's password hash, and ends all their sessions.
func (a *Accounts) Forget(ctx context.Context, user events.UserID, login string) error {
	if login != "" {
		if err := a.DiscardPassword(ctx, login); err != nil {
			return err
		}
	}
	keys, err := a.sessions.ListKeysFiltered(ctx, fmt.Sprintf("%d.*", user))
	if err != nil {
		return err
	}
	for id := range keys.Keys() {
		err = cmp.Or(err, a.SignOut(ctx, id))
	}
	return cmp.Or(err, ctx.Err())
}
