package backend

import (
	"context"
	"net/http"
	"strings"

	"cadre/internal/accounts"
	"cadre/internal/fault"
)

// entrances are the only routes that the sign-in wall leaves open to the anonymous
// visitor. Assets and probes do not come through Identify.
var entrances = map[string]bool{
	"/signin": true, "/signup": true, "/signout": true, "/reset": true, "/setup": true,
	"/api/v1/sessions": true, "/api/v1/users": true, "/api/v1/resets": true,
}

func isEntrance(r *http.Request) bool {
	return entrances[r.URL.Path] && (r.Method == http.MethodPost || !strings.HasPrefix(r.URL.Path, "/api/"))
}

// Walled reports whether the sign-in wall keeps the caller from what they asked for.
func (c *Call) Walled() bool { return c.walled }

// admit finds the session of a token, which may be empty, and judges it by the log.
func (b *Backend) admit(r *http.Request, call *Call, token string, refusal error) error {
	var session accounts.Session
	if token != "" {
		session, refusal = b.Accounts.Authenticate(r.Context(), token)
	}
	if refusal != nil && !fault.Is(refusal, fault.Unauthorized) {
		return refusal
	}
	admission, err := b.Entries.Admission(r.Context(), session.User)
	if err != nil {
		return err
	}
	if admission.Revoked.Ends(session.Seq, session.Handle()) {
		session, refusal = accounts.Session{}, accounts.ErrBadToken
	}
	call.Session, call.token, call.Admitted = session, token, admission.Seq
	if call.walled = session.User == 0 && admission.Wall && !isEntrance(r); call.walled && refusal == nil {
		return fault.Walled
	}
	return refusal
}

// Readmit says whether a caller whom Identify let in would still be let in.
func (b *Backend) Readmit(ctx context.Context, session accounts.Session) error {
	if session.ID != "" {
		if _, err := b.Accounts.Session(ctx, session.ID); err != nil {
			return err
		}
	}
	switch admission, err := b.Entries.Admission(ctx, session.User); {
	case err != nil:
		return err
	case admission.Revoked.Ends(session.Seq, session.Handle()):
		return accounts.ErrBadToken
	case admission.Wall && session.User == 0:
		return fault.Walled
	}
	return nil
}
