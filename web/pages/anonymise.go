package pages

import (
	"cmp"
	"fmt"
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type anonymisePage struct {
	User    entries.User
	Consent consent
}

func (p *Pages) anonymiseForm(w http.ResponseWriter, r *http.Request) error {
	return p.offerAnonymise(w, r, nil)
}

func (p *Pages) offerAnonymise(w http.ResponseWriter, r *http.Request, refusal error) error {
	user, err := backend.Query(r.Context(), p.backend, func(v *entries.View) (entries.User, error) {
		return v.UserNamed(r.PathValue("name"))
	})
	if err != nil {
		return cmp.Or(refusal, err)
	}
	form, status := p.askConsent(r, "Anonymise this account", refusal)
	return p.render(w, r, status, "anonymise", "Anonymise an account", anonymisePage{user, form})
}

// anonymise goes by the id in the form. The name is free once it is erased, so a form sent again could find someone else under it.
func (p *Pages) anonymise(w http.ResponseWriter, r *http.Request) error {
	user, err := number[events.UserID](r.PostForm, "user")
	if err != nil {
		return err
	}
	reason, err := checkConsent(r)
	if err == nil {
		_, err = p.backend.Erase(r.Context(), r.PostForm.Get("key"), commands.Anonymise{User: user, Reason: reason})
	}
	if err != nil {
		return p.offerAnonymise(w, r, err)
	}
	return p.report(w, r, outcomePage{
		Heading: "Anonymised", Lead: fmt.Sprintf("The names of user %d are gone for good, and their sign-ins have ended.", user),
		Details: []string{"Their posts stay, as by “Former member”.", "A name that was typed in a post is still there.", "Backups made earlier still hold the names."},
		Onward:  []crumb{{"Look for the name in posts", "/erase"}, {"Go to Home", "/"}},
	})
}
