package entries

import (
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// Ticket is an invitation or a reset link, without its secret.
type Ticket struct {
	ID events.Seq `json:"id" doc:"The event that issued it"`
	// User is whose password it resets, or 0 for an invitation.
	User       events.UserID `json:"user,omitempty"`
	Issuer     events.UserID `json:"issuer" doc:"0 for the command line"`
	IssuerName string        `json:"issuer_name"`
	Reason     string        `json:"reason,omitempty"`
	Issued     time.Time     `json:"issued"`
	Expires    time.Time     `json:"expires"`
	Status     string        `json:"status" enum:"open,used,expired,void"`
}

// Open reports whether it can still be used. The committer has the last word.
func (t Ticket) Open() bool { return t.Status == "open" }

const selectTickets = `SELECT tickets.seq, user, issuer, ifnull((SELECT ` + displayName + ` FROM users WHERE id = issuer), ''), reason, issued, expires,
	CASE WHEN used THEN 'used' WHEN ended THEN 'void' WHEN expires <= ?1 THEN 'expired' ELSE 'open' END FROM tickets `

// eachTicket visits the tickets that a condition picks by ?2 and later arguments.
func (v *View) eachTicket(condition string, args []any, visit func(Ticket) bool) error {
	var t Ticket
	var issued, expires int64
	return v.t.Each(selectTickets+condition, append([]any{time.Now().UnixMilli()}, args...),
		[]any{&t.ID, &t.User, &t.Issuer, &t.IssuerName, &t.Reason, &issued, &expires, &t.Status}, func() bool {
			t.Issued, t.Expires = time.UnixMilli(issued).UTC(), time.UnixMilli(expires).UTC()
			return visit(t)
		})
}

// Ticket finds a ticket by the digest of its secret, which is all the right that it takes. It gives the zero value for none.
func (v *View) Ticket(digest string) (found Ticket, err error) {
	err = v.eachTicket(`WHERE digest = ?2`, []any{digest}, func(t Ticket) bool {
		found = t
		return false
	})
	return found, err
}

// Invitations lists those that are open, newest first. It is for admins.
func (v *View) Invitations(p Paging) (Page[Ticket], error) {
	if !v.In(access.Admins) {
		return Page[Ticket]{}, fault.New(fault.Forbidden, "only an admin may see the invitations")
	}
	return v.tickets(`WHERE user = ?2 AND (?3 < 0 OR seq < ?3) AND NOT ended AND expires > ?1 ORDER BY seq DESC`, 0, p)
}

// ResetLinks lists all that were issued for the viewer's account, newest first.
func (v *View) ResetLinks(p Paging) (Page[Ticket], error) {
	if v.viewer.User == access.Anonymous {
		return Page[Ticket]{}, fault.SignedOut
	}
	return v.tickets(`WHERE user = ?2 AND (?3 < 0 OR seq < ?3) ORDER BY seq DESC`, v.viewer.User, p)
}

func (v *View) tickets(condition string, user events.UserID, p Paging) (Page[Ticket], error) {
	limit, from, err := v.begin(p)
	if err != nil {
		return Page[Ticket]{}, err
	}
	page := filling[Ticket]{limit: limit}
	err = v.eachTicket(condition, []any{user, from.after}, func(t Ticket) bool { return page.add(t, int64(t.ID), 0) })
	return pageOf(v, &page, v.Seq, page.items), err
}

// keepTickets ends the tickets that an event ends, and then adds the one that it issues.
func (t tables) keepTickets(e *events.Event) error {
	if end := state.EndingOf(e); end != (state.Ending{}) {
		if err := t.Exec(`UPDATE tickets SET ended = 1, used = (digest = ?4 AND ?5)
			WHERE NOT ended AND (digest = ?1 OR ?2 != 0 AND user = ?2 OR ?3 != 0 AND issuer = ?3)`,
			end.Digest, end.User, end.Issuer, e.Data.Ticket, e.Kind != events.InvitationWithdrawn); err != nil {
			return err
		}
	}
	if e.Kind != events.InvitationIssued && e.Kind != events.UserResetIssued {
		return nil
	}
	return t.Exec(`INSERT INTO tickets VALUES (?, ?, ?, ?, ?, ?, ?, 0, 0)`,
		e.Seq, e.Data.Ticket, e.User, e.Actor, e.Text[events.Reason].Value, e.At.UnixMilli(), e.Data.Expires.UnixMilli())
}
