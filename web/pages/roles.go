package pages

import (
	"net/http"

	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// roles decides which tools a viewer is offered. The commands and queries have the last word.
type roles struct {
	Admin, Auditor, Scripter bool
	// Moderator holds for admins too.
	Moderator bool
}

func rolesIn(v *entries.View) roles {
	admin := v.In(access.Admins)
	return roles{Admin: admin, Scripter: v.In(access.Scripters), Auditor: v.In(access.Auditors), Moderator: admin || v.In(access.Moderators)}
}

func (p *Pages) roles(r *http.Request) (roles, error) {
	return backend.Query(r.Context(), p.backend, func(v *entries.View) (roles, error) { return rolesIn(v), nil })
}

func (p *Pages) forAdmins(h handler) handler {
	return p.only(func(is roles) bool { return is.Admin }, "only admins may do that", h)
}

func (p *Pages) forModerators(h handler) handler {
	return p.only(func(is roles) bool { return is.Moderator }, "only moderators and admins may moderate", h)
}

func (p *Pages) forAuditors(h handler) handler {
	return p.only(func(is roles) bool { return is.Auditor }, "only auditors may see the audit log", h)
}

// forUsers sends the anonymous visitor to sign in first.
func forUsers(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		switch {
		case signedIn(r):
			return h(w, r)
		case r.Method == http.MethodPost:
			return errSignedOut
		}
		return seeOther(w, signInURL(here(r)))
	}
}

// only refuses before anything is looked up, so that the answer is the same whatever the address names.
func (p *Pages) only(admits func(roles) bool, refusal string, h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if is, err := p.roles(r); err != nil {
			return err
		} else if !admits(is) {
			return fault.New(fault.Forbidden, "%s", refusal)
		}
		return h(w, r)
	}
}
