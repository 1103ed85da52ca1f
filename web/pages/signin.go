package pages

import "net/http"

func (p *Pages) signInForm(w http.ResponseWriter, r *http.Request) error {
	return p.askSignIn(w, r, nil)
}

func (p *Pages) signIn(w http.ResponseWriter, r *http.Request) error {
	if err := p.startSession(w, r); err != nil {
		return p.askSignIn(w, r, err)
	}
	return seeOther(w, next(r))
}

func (p *Pages) askSignIn(w http.ResponseWriter, r *http.Request, refusal error) error {
	return p.askAccount(w, r, "signin", "Sign in", accountForm{}, refusal)
}
