package pages

import (
	"cmp"
	"fmt"
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

var adminNotices = map[string]string{"saved": "The settings are saved.", "withdrawn": "That invitation no longer works."}

type adminPage struct {
	// Settings are the site's, and Typed those in the form.
	Settings, Typed entries.Settings
	Invitations     entries.Page[entries.Ticket]
	Notice          string
	Sent            attempt
}

func (p *Pages) admin(w http.ResponseWriter, r *http.Request) error {
	return p.showAdmin(w, r, "", nil)
}

func (p *Pages) showAdmin(w http.ResponseWriter, r *http.Request, form string, refusal error) error {
	page := adminPage{Notice: adminNotices[r.URL.Query().Get("done")], Sent: p.attempt(r, form, refusal)}
	if err := p.backend.Read(r.Context(), func(v *entries.View) (err error) {
		if page.Settings, err = v.Settings(); err == nil {
			page.Invitations, err = v.Invitations(pagingOf(r))
		}
		return err
	}); err != nil {
		return cmp.Or(refusal, err)
	}
	if page.Typed = page.Settings; form == "settings" {
		page.Typed = typedSettings(r)
	}
	return p.render(w, r, page.Sent.status, "admin", "Site settings", page)
}

func typedSettings(r *http.Request) entries.Settings {
	form := r.PostForm
	return entries.Settings{Name: form.Get("name"), Registration: events.Registration(form.Get("registration")), Wall: form.Has("wall")}
}

func (p *Pages) configure(w http.ResponseWriter, r *http.Request) error {
	typed := typedSettings(r)
	command := commands.Configure{Name: &typed.Name, Registration: &typed.Registration, Wall: &typed.Wall}
	if _, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), command); err != nil {
		return p.showAdmin(w, r, "settings", err)
	}
	return seeOther(w, "/admin?done=saved")
}

func (p *Pages) invite(w http.ResponseWriter, r *http.Request) error {
	days, err := number[int64](r.PostForm, "days")
	if err != nil {
		return p.showAdmin(w, r, "invite", err)
	}
	issued, err := p.backend.Invite(r.Context(), r.PostForm.Get("key"), int(days))
	if err != nil {
		return p.showAdmin(w, r, "invite", err)
	}
	return p.showSecret(w, r, secretPage{
		Heading: fmt.Sprint("Invitation ", issued.ID), Label: "Invitation link", Secret: issued.Link, Back: crumb{"Back to the invitations", "/admin#invitations"},
		Lead: fmt.Sprintf("Whoever opens it can make one account, until %s.", moment(issued.Expires)),
	})
}

func (p *Pages) withdraw(w http.ResponseWriter, r *http.Request) error {
	id, err := pathNumber[events.Seq](r, "id")
	if err != nil {
		return err
	}
	if _, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), commands.WithdrawInvitation{Invitation: id}); fault.Is(err, fault.NotFound) {
		return p.showAdmin(w, r, "invite", err)
	} else if err != nil {
		return err
	}
	return seeOther(w, "/admin?done=withdrawn")
}
