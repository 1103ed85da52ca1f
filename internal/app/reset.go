package app

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
)

// Reset is a link that lets its holder choose a user's password.
type Reset struct {
	User    events.UserID `json:"user"`
	Link    string        `json:"link"`
	Expires time.Time     `json:"expires"`
}

func (r Reset) String() string {
	return fmt.Sprintf("This link sets the password of user %d. It works once, until %s:\n%s", r.User, r.Expires.Format("2 Jan 2006, 15:04 UTC"), r.Link)
}

// IssueReset makes a reset link for the user of that name, on the site whose public address is given.
func (a *App) IssueReset(ctx context.Context, name, address string) (Reset, error) {
	origin, err := parseOrigin(address)
	if err != nil {
		return Reset{}, err
	}
	if err := a.checkSite(ctx); err != nil {
		return Reset{}, err
	}
	secret := rand.Text()
	result, err := a.commitOne(ctx, commands.OperatorReset{Name: name, Ticket: accounts.TicketDigest(secret)})
	if err != nil {
		return Reset{}, err
	}
	issued, err := a.Log.Get(ctx, result.Version)
	if err != nil {
		return Reset{}, err
	}
	return Reset{result.User, accounts.ResetLink(origin.String(), secret), issued.Data.Expires}, nil
}
