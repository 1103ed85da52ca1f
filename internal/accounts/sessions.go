package accounts

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/streams"
)

// sessionLifetime is how long a sign-in lasts.
const sessionLifetime = 90 * 24 * time.Hour

// handleLength is how many hex digits of its digest tell a session from its user's others.
const handleLength = 16

// Session is one sign-in or API token. The zero value is the anonymous visitor.
type Session struct {
	// ID is its key in the bucket: the user's id and the token's digest. It cannot be used to sign in.
	ID      string        `json:"-"`
	User    events.UserID `json:"user"`
	Created time.Time     `json:"created"`
	// Expires is zero for an API token.
	Expires time.Time `json:"expires,omitzero"`
	// Seq is the log position at which it was granted. A later revocation ends it.
	Seq events.Seq `json:"seq,omitempty"`
	// Name is an API token's, and Browser a sign-in's.
	Name    string `json:"name,omitempty"`
	Browser string `json:"browser,omitempty"`
}

// IsToken tells an API token from a sign-in.
func (s Session) IsToken() bool { return s.Name != "" }

// Handle names the session to its user, and on the log.
func (s Session) Handle() string {
	_, digest, _ := strings.Cut(s.ID, ".")
	return digest[:min(len(digest), handleLength)]
}

func (s Session) expired() bool { return !s.IsToken() && time.Now().After(s.Expires) }

// ErrBadToken refuses a token, without saying which of the causes it was.
var ErrBadToken = fault.New(fault.Unauthorized, "the token is wrong, expired or signed out")

// SignIn starts a session, and gives it with its ID and times. Only its caller ever holds the token.
func (a *Accounts) SignIn(ctx context.Context, s Session) (token string, started Session, err error) {
	token = fmt.Sprintf("%d_%s", s.User, rand.Text())
	if s.Created = time.Now().UTC(); !s.IsToken() {
		s.Expires = s.Created.Add(sessionLifetime)
	}
	s.ID, _ = sessionID(token)
	data, err := json.Marshal(s)
	if err != nil {
		return "", Session{}, err
	}
	if err := a.store(ctx, s, data); err != nil {
		return "", Session{}, unreachable(err)
	}
	return token, s, nil
}

// store keeps a session until it expires.
func (a *Accounts) store(ctx context.Context, s Session, data []byte) (err error) {
	if s.IsToken() {
		_, err = a.sessions.Create(ctx, s.ID, data)
	} else if left := time.Until(s.Expires); left > time.Second {
		_, err = a.sessions.Create(ctx, s.ID, data, jetstream.KeyTTL(left))
	}
	return err
}

// Authenticate finds the session of a token.
func (a *Accounts) Authenticate(ctx context.Context, token string) (Session, error) {
	id, ok := sessionID(token)
	if !ok {
		return Session{}, ErrBadToken
	}
	return a.Session(ctx, id)
}

// Session finds a session that has not ended.
func (a *Accounts) Session(ctx context.Context, id string) (Session, error) {
	stored, err := a.sessions.Get(ctx, id)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return Session{}, ErrBadToken
	} else if err != nil {
		return Session{}, unreachable(err)
	}
	s := Session{ID: id}
	if err := json.Unmarshal(stored.Value(), &s); err != nil {
		return Session{}, fmt.Errorf("read a session: %w", err)
	}
	if s.expired() {
		return Session{}, ErrBadToken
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

// WatchSignOuts reports each session that ends, on any node, until ctx ends. It calls
// missed after an outage so long that the bucket may have forgotten some.
func (a *Accounts) WatchSignOuts(ctx context.Context, ended func(id string), missed func()) {
	a.sessions.Follow(ctx, func(v streams.Value) {
		if v.Removed {
			ended(v.Key)
		}
	}, func(lapse time.Duration) {
		if lapse > markerLifetime/2 {
			missed()
		}
	})
}

func sessionID(token string) (string, bool) {
	prefix, _, _ := strings.Cut(token, "_")
	user, err := strconv.ParseUint(prefix, 10, 63)
	return fmt.Sprintf("%d.%x", user, sha256.Sum256([]byte(token))), err == nil
}

// Sessions lists a user's that have not expired, newest first.
func (a *Accounts) Sessions(ctx context.Context, user events.UserID) (all []Session, err error) {
	if err := a.sessions.Each(ctx, fmt.Sprintf("%d.*", user), func(stored streams.Value) error {
		s := Session{ID: stored.Key}
		err := json.Unmarshal(stored.Data, &s)
		if !s.expired() {
			all = append(all, s)
		}
		return err
	}); err != nil {
		return nil, unreachable(err)
	}
	slices.SortFunc(all, func(a, b Session) int { return b.Created.Compare(a.Created) })
	return all, nil
}

// Revoke removes the password hash under login, if there is one, and those of a user's sessions that ends picks. It may be repeated.
func (a *Accounts) Revoke(ctx context.Context, user events.UserID, login string, ends func(granted events.Seq, handle string) bool) error {
	if login != "" {
		_, err := a.passwords.Get(ctx, login)
		if err == nil {
			err = a.DiscardPassword(ctx, login)
		}
		if err != nil && !errors.Is(err, jetstream.ErrKeyNotFound) {
			return err
		}
	}
	all, err := a.Sessions(ctx, user)
	for _, s := range all {
		if ends(s.Seq, s.Handle()) {
			err = cmp.Or(err, a.SignOut(ctx, s.ID))
		}
	}
	return err
}

// Forget removes a user's password hash, and ends all their sessions.
func (a *Accounts) Forget(ctx context.Context, user events.UserID, login string) error {
	return a.Revoke(ctx, user, login, func(events.Seq, string) bool { return true })
}
