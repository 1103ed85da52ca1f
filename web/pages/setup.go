package pages

import (
	"net/http"

	"cadre/internal/fault"
)

func (p *Pages) setupForm(w http.ResponseWriter, r *http.Request) error {
	token := r.URL.Query().Get("token")
	if err := p.backend.CheckSetup(r.Context(), token); err != nil {
		return err
	}
	return p.askSetup(w, r, token, nil)
}

// setup makes the first admin and signs them in.
func (p *Pages) setup(w http.ResponseWriter, r *http.Request) error {
	token := r.PostForm.Get("token")
	_, err := p.backend.Setup(r.Context(), token, r.PostForm.Get("name"), r.PostForm.Get("password"))
	// The second half of a double click finds the site set up, by this name and password.
	if err == nil || fault.Is(err, fault.Conflict) || fault.Is(err, fault.NameTaken) {
		if p.startSession(w, r) == nil {
			return seeOther(w, "/")
		}
	}
	if err == nil {
		return seeOther(w, signInURL("/"))
	}
	return p.askSetup(w, r, token, err)
}

func (p *Pages) askSetup(w http.ResponseWriter, r *http.Request, token string, refusal error) error {
	return p.askAccount(w, r, "setup", "Set up your site", accountForm{Token: token, NewPassword: true}, refusal)
}
