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

// aboutUserPage is a form that does something to an account.
type aboutUserPage struct {
	User  entries.User
	Roles roles
	Sent  attempt
}

// askAboutUser shows such a page for the user whom the address names.
func (p *Pages) askAboutUser(w http.ResponseWriter, r *http.Request, name, title, form string, refusal error) error {
	page := aboutUserPage{Sent: p.attempt(r, form, refusal)}
	if err := p.backend.Read(r.Context(), func(v *entries.View) (err error) {
		page.Roles = rolesIn(v)
		page.User, err = v.UserNamed(r.PathValue("name"))
		return err
	}); err != nil {
		return cmp.Or(refusal, err)
	}
	return p.render(w, r, page.Sent.status, name, title, page)
}

// formUser goes by the id in the form, since a name that is erased can pass to someone else.
func (p *Pages) formUser(r *http.Request) (entries.User, error) {
	id, err := number[events.UserID](r.PostForm, "user")
	if err != nil {
		return entries.User{}, err
	}
	return backend.Query(r.Context(), p.backend, func(v *entries.View) (entries.User, error) { return v.User(id) })
}

func (p *Pages) suspendForm(w http.ResponseWriter, r *http.Request) error {
	return p.askSuspend(w, r, "", nil)
}

func (p *Pages) askSuspend(w http.ResponseWriter, r *http.Request, form string, refusal error) error {
	return p.askAboutUser(w, r, "suspend", "Suspend or reinstate", form, refusal)
}

func (p *Pages) suspend(w http.ResponseWriter, r *http.Request) error {
	user, err := p.formUser(r)
	if err != nil {
		return err
	}
	command := commands.Suspend{User: user.ID, Reason: r.PostForm.Get("reason"), RemovePosts: r.PostForm.Has("posts")}
	result, err := p.backend.Suspend(r.Context(), r.PostForm.Get("key"), command)
	if err != nil {
		return p.askSuspend(w, r, "suspend", err)
	}
	page := outcomePage{
		Heading: "Suspended: " + user.DisplayName, Lead: "They cannot sign in or write, and their sign-ins and API tokens have ended.",
		Onward: []crumb{{"Go to the reports", "/reports"}, {"See their profile", userURL(user.Name)}},
	}
	if command.RemovePosts {
		page.Details = []string{fmt.Sprintf("Deleted and held: %s that you could read. Reinstating them can bring those back.", count(result.Swept, "post"))}
	}
	return p.report(w, r, page)
}

func (p *Pages) reinstate(w http.ResponseWriter, r *http.Request) error {
	user, err := p.formUser(r)
	if err != nil {
		return err
	}
	command := commands.Reinstate{User: user.ID, Reason: r.PostForm.Get("reason"), RestorePosts: r.PostForm.Has("posts")}
	result, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), command)
	if err != nil {
		return p.askSuspend(w, r, "reinstate", err)
	}
	page := outcomePage{
		Heading: "Reinstated: " + user.DisplayName, Lead: "They can sign in again, with the password that they had.",
		Onward: []crumb{{"See their profile", userURL(user.Name)}},
	}
	if command.RestorePosts {
		page.Details = []string{fmt.Sprintf("Restored: %s that you can read.", count(result.Swept, "post"))}
	}
	return p.report(w, r, page)
}

func (p *Pages) suspended(w http.ResponseWriter, r *http.Request) error {
	page, err := backend.Query(r.Context(), p.backend, func(v *entries.View) (entries.Page[entries.User], error) {
		return v.SuspendedUsers(pagingOf(r))
	})
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "suspended", "Suspended accounts", page)
}
