package backend

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"time"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/projections/entries"
)

// secretBytes is the strength of a derived secret.
const secretBytes = 20

// Issued is a new invitation or reset link. Only its issuer is ever given the secret.
type Issued struct {
	ID      events.Seq `json:"id" doc:"The event that issued it"`
	Ticket  string     `json:"ticket" doc:"The secret, which is also in the link"`
	Link    string     `json:"link"`
	Expires time.Time  `json:"expires"`
}

// Invite issues an invitation that lasts some days, or with 0 the default.
func (b *Backend) Invite(ctx context.Context, key string, days int) (Issued, error) {
	secret := CallOf(ctx).secret(key, 0)
	link := b.URL.String() + "/signup?invitation=" + secret
	return b.issue(ctx, key, secret, link, commands.Invite{Ticket: accounts.TicketDigest(secret), Days: days})
}

// IssueReset issues a reset link for a user, by override.
func (b *Backend) IssueReset(ctx context.Context, key string, user events.UserID, reason string) (Issued, error) {
	if err := CallOf(ctx).Override(reason); err != nil {
		return Issued{}, err
	}
	secret := CallOf(ctx).secret(key, user)
	return b.issue(ctx, key, secret, accounts.ResetLink(b.URL.String(), secret), commands.IssueReset{User: user, Ticket: accounts.TicketDigest(secret)})
}

func (b *Backend) issue(ctx context.Context, key, secret, link string, command commands.Command) (Issued, error) {
	if _, err := b.Do(ctx, key, command); err != nil {
		return Issued{}, err
	}
	ticket, err := Query(ctx, b, func(v *entries.View) (entries.Ticket, error) { return v.Ticket(accounts.TicketDigest(secret)) })
	return Issued{ticket.ID, secret, link, ticket.Expires}, err
}

// secret makes a ticket's secret. With an idempotency key it derives from the caller's
// token, which no store holds, so that a repeat can answer with the same link.
func (c *Call) secret(key string, user events.UserID) string {
	if key == "" {
		return rand.Text()
	}
	mac := hmac.New(sha256.New, []byte(c.token))
	_, _ = fmt.Fprintf(mac, "ticket %d %q", user, key)
	return base32.StdEncoding.EncodeToString(mac.Sum(nil)[:secretBytes])
}
