package pages

import (
	"cmp"
	"fmt"
	"net/http"

	"cadre/internal/fault"
	"cadre/projections/entries"
)

type resetPage struct {
	User   entries.User
	Ticket string
	Sent   attempt
}

func (p *Pages) resetForm(w http.ResponseWriter, r *http.Request) error {
	return p.askReset(w, r, nil)
}

// askReset does not use the link up, since mail and chat programs open links to preview them.
func (p *Pages) askReset(w http.ResponseWriter, r *http.Request, refusal error) error {
	secret := asked(r).Get("ticket")
	ticket, user, err := p.backend.ResetOf(r.Context(), secret)
	if err != nil || !ticket.Open() {
		return cmp.Or(err, fault.DeadReset)
	}
	page := resetPage{user, secret, p.attempt(r, "", refusal)}
	return p.render(w, r, page.Sent.status, "reset", "Choose a password", page)
}

// reset uses a reset link, and signs its user in.
func (p *Pages) reset(w http.ResponseWriter, r *http.Request) error {
	form := r.PostForm
	user, err := p.backend.ResetPassword(r.Context(), form.Get("key"), form.Get("ticket"), form.Get("password"))
	if err != nil {
		return p.askReset(w, r, err)
	}
	if form.Set("name", user.Name); p.startSession(w, r) != nil {
		return seeOther(w, signInURL("/"))
	}
	return seeOther(w, "/account?done=password")
}

func (p *Pages) issueResetForm(w http.ResponseWriter, r *http.Request) error {
	return p.askAboutUser(w, r, "issue_reset", "Issue a reset link", "", nil)
}

func (p *Pages) issueReset(w http.ResponseWriter, r *http.Request) error {
	user, err := p.formUser(r)
	if err != nil {
		return err
	}
	issued, err := p.backend.IssueReset(r.Context(), r.PostForm.Get("key"), user.ID, r.PostForm.Get("reason"))
	if err != nil {
		return p.askAboutUser(w, r, "issue_reset", "Issue a reset link", "", err)
	}
	return p.showSecret(w, r, secretPage{
		Heading: "A reset link for " + user.DisplayName, Label: "Reset link", Secret: issued.Link, Back: crumb{"Back to their profile", userURL(user.Name)},
		Lead: fmt.Sprintf("Send it to them by a way that you trust: whoever opens it can take the account. It works once, until %s.", moment(issued.Expires)),
	})
}
