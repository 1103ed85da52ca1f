package pages

import (
	"net/http"

	"cadre/internal/fault"
)

func (p *Pages) signUpForm(w http.ResponseWriter, r *http.Request) error {
	return p.askSignUp(w, r, nil)
}

func (p *Pages) signUp(w http.ResponseWriter, r *http.Request) error {
	form := r.PostForm
	_, err := p.backend.Register(r.Context(), form.Get("key"), form.Get("name"), form.Get("password"), form.Get("invitation"))
	if err == nil {
		err = p.startSession(w, r)
	} else if fault.Is(err, fault.NameTaken) && signedIn(r) && p.startSession(w, r) == nil {
		// A form that is sent again comes from the new user, for whom its key is new.
		err = nil
	}
	if err != nil {
		return p.askSignUp(w, r, err)
	}
	return seeOther(w, next(r))
}

func (p *Pages) askSignUp(w http.ResponseWriter, r *http.Request, refusal error) error {
	return p.askAccount(w, r, "signup", "Sign up", accountForm{NewPassword: true}, refusal)
}
