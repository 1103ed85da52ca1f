package pages

import (
	"cmp"
	"errors"
	"net/http"

	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

func (p *Pages) signUpForm(w http.ResponseWriter, r *http.Request) error {
	return p.askSignUp(w, r, nil)
}

func (p *Pages) signUp(w http.ResponseWriter, r *http.Request) error {
	form := r.PostForm
	_, err := p.backend.Register(r.Context(), form.Get("key"), form.Get("name"), form.Get("password"), form.Get("invitation"))
	if err == nil {
		err = p.startSession(w, r)
	} else if (fault.Is(err, fault.NameTaken) || errors.Is(err, fault.DeadInvitation)) && signedIn(r) && p.startSession(w, r) == nil {
		// A form that is sent again comes from the new user, for whom its key is new.
		err = nil
	}
	if err != nil {
		return p.askSignUp(w, r, err)
	}
	return seeOther(w, next(r))
}

func (p *Pages) askSignUp(w http.ResponseWriter, r *http.Request, refusal error) error {
	form := accountForm{NewPassword: true}
	if err := p.backend.Read(r.Context(), func(v *entries.View) error { return form.admit(v, asked(r).Get("invitation")) }); err != nil {
		return cmp.Or(refusal, err)
	}
	return p.askAccount(w, r, "signup", "Sign up", form, refusal)
}

// admit spares someone the typing if they would be refused. The command has the last word.
func (form *accountForm) admit(v *entries.View, invitation string) error {
	site, err := v.Settings()
	if err != nil {
		return err
	}
	ticket, err := v.Ticket(accounts.TicketDigest(invitation))
	switch {
	case site.Registration == events.RegistrationClosed:
		form.Shut = "This site is not taking new accounts."
	case ticket.Open() && ticket.User == 0:
		form.Invitation = invitation
	case site.Registration == events.RegistrationOpen:
	case invitation == "":
		form.Shut = "This site takes new accounts by invitation only. If you have been sent a link, open that."
	default:
		form.Shut = sentence(fault.DeadInvitation.Error())
	}
	return err
}
