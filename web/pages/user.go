package pages

import (
	"net/http"

	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

func (p *Pages) user(w http.ResponseWriter, r *http.Request) error {
	user, err := backend.Query(r.Context(), p.backend, func(v *entries.View) (entries.User, error) {
		return v.UserNamed(r.PathValue("name"))
	})
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "user", user.DisplayName, user)
}
