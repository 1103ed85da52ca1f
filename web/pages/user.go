package pages

import (
	"net/http"

	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type userPage struct {
	entries.User
	// Roles are the viewer's.
	Roles roles
}

func (p *Pages) user(w http.ResponseWriter, r *http.Request) error {
	page, err := backend.Query(r.Context(), p.backend, func(v *entries.View) (userPage, error) {
		user, err := v.UserNamed(r.PathValue("name"))
		return userPage{user, rolesIn(v)}, err
	})
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "user", page.DisplayName, page)
}
