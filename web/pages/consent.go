package pages

import (
	"crypto/rand"
	"net/http"
	"strings"

	"cadre/internal/fault"
)

// consent ends a form that cannot be undone: a warning, a reason and a confirmation.
type consent struct {
	Button, Key, Reason, Problem string
}

func newConsent(button string) consent { return consent{Button: button, Key: rand.Text()} }

// checkConsent gives the reason of a form that has been confirmed.
func checkConsent(r *http.Request) (string, error) {
	reason := r.PostForm.Get("reason")
	switch {
	case strings.TrimSpace(reason) == "":
		return "", fault.New(fault.Invalid, "give a reason; it goes on the log")
	case !r.PostForm.Has("confirm"):
		return "", fault.New(fault.Invalid, "tick the box to confirm that this cannot be undone")
	}
	return reason, nil
}

// askConsent gives a new consent, or after a refusal the one that was sent, with the page's status.
func (p *Pages) askConsent(r *http.Request, button string, refusal error) (consent, int) {
	if refusal == nil {
		return newConsent(button), http.StatusOK
	}
	status, problem := p.explain(r, refusal)
	return consent{button, keyAfter(r, refusal), r.PostForm.Get("reason"), problem}, status
}
