package pages

import (
	"cmp"
	"net/http"

	"cadre/internal/fault"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// resetsShown is how many of their latest reset links a user's page lists.
const resetsShown = 10

var accountNotices = map[string]string{
	"password": "Your password is changed. Your other sign-ins and your API tokens have ended.",
	"revoked":  "That has ended, and no longer opens your account.",
}

type ownAccountPage struct {
	User            entries.User
	SignIns, Tokens []backend.Credential
	Resets          []entries.Ticket
	Notice          string
	Sent            attempt
}

func (p *Pages) ownAccount(w http.ResponseWriter, r *http.Request) error {
	return p.showAccount(w, r, "", nil)
}

func (p *Pages) showAccount(w http.ResponseWriter, r *http.Request, form string, refusal error) (err error) {
	page := ownAccountPage{Notice: accountNotices[r.URL.Query().Get("done")], Sent: p.attempt(r, form, refusal)}
	if page.SignIns, err = p.backend.Credentials(r.Context(), false); err != nil {
		return cmp.Or(refusal, err)
	}
	if page.Tokens, err = p.backend.Credentials(r.Context(), true); err != nil {
		return err
	}
	if err := p.backend.Read(r.Context(), func(v *entries.View) (err error) {
		if page.User, err = viewerOf(r, v); err != nil {
			return err
		}
		resets, err := v.ResetLinks(entries.Paging{Limit: resetsShown})
		page.Resets = resets.Items
		return err
	}); err != nil {
		return err
	}
	return p.render(w, r, page.Sent.status, "own_account", "Your account", page)
}

func (p *Pages) changePassword(w http.ResponseWriter, r *http.Request) error {
	form := r.PostForm
	if err := p.backend.ChangePassword(r.Context(), form.Get("key"), form.Get("old"), form.Get("password")); err != nil {
		return p.showAccount(w, r, "password", err)
	}
	return seeOther(w, "/account?done=password")
}

func (p *Pages) makeToken(w http.ResponseWriter, r *http.Request) error {
	token, made, err := p.backend.MakeToken(r.Context(), r.PostForm.Get("name"))
	if err != nil {
		return p.showAccount(w, r, "token", err)
	}
	return p.showSecret(w, r, secretPage{
		Heading: "Your new API token", Label: made.Name, Secret: token, Back: crumb{"Back to your account", "/account#tokens"},
		Lead: "A program sends it as “Authorization: Bearer TOKEN”, and can then read and write as you until you revoke it.",
	})
}

// revoke ends a sign-in or an API token. One that has ended already is no cause for complaint.
func (p *Pages) revoke(token bool) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := p.backend.RevokeCredential(r.Context(), r.PathValue("id"), token); err != nil && !fault.Is(err, fault.NotFound) {
			return err
		}
		return seeOther(w, "/account?done=revoked")
	}
}
