package pages

import (
	"errors"
	"net/http"
	"strings"

	"cadre/internal/fault"
	"cadre/web/internal/backend"
)

// reasonForm asks for the reason of an override, and posts it to Action.
type reasonForm struct{ Action, Lead, Button, Reason string }

// overridable is a refusal whose error page has a reasonForm.
type overridable struct {
	error
	form reasonForm
}

func (o overridable) Unwrap() error { return o.error }

// routeReading serves a page about an entry twice: by GET with the viewer's own
// rights, and by POST with an override. what names the reading on the log.
func (p *Pages) routeReading(path, what string, h handler) {
	p.route("GET "+path, p.offeringOverride(h))
	p.route("POST "+path, p.offeringOverride(func(w http.ResponseWriter, r *http.Request) error {
		id, err := entryID(r)
		if err != nil {
			return err
		}
		if err := backend.CallOf(r.Context()).Override(r.PostForm.Get("reason")); err != nil {
			return err
		}
		if err := p.backend.Unlock(r.Context(), id, what); err != nil {
			return err
		}
		return h(w, r)
	}))
}

// offeringOverride adds a reasonForm to "not found", and to the refusal of a reason.
// The form depends on the viewer and the address alone, so it does not tell whether the entry exists.
func (p *Pages) offeringOverride(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		refusal := h(w, r)
		if refusal == nil || errors.Is(refusal, errNoPage) || lensOf(r).Frozen() ||
			r.Method != http.MethodPost && !fault.Is(refusal, fault.NotFound) {
			return refusal
		}
		id, _ := entryID(r)
		form := reasonForm{Action: r.URL.RequestURI(), Reason: r.PostForm.Get("reason"), Button: "Open by override"}
		// Without the roles, the refusal stands as it is.
		switch is, _ := p.roles(r); {
		case is.Admin:
			form.Lead = "If it exists and is private or deleted, you can open it as an admin."
			if strings.HasSuffix(r.URL.Path, "/context") {
				form.Action = entryPath(id, "")
			}
		case is.Moderator:
			form.Lead = "If it is deleted, or is a public post that was hidden from moderators, you can open it as a moderator."
			form.Action = entryPath(id, "/moderate")
		default:
			return refusal
		}
		return overridable{refusal, form}
	}
}
