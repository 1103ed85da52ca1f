package pages

import "net/http"

// status shows an admin the figures of the node that answers.
func (p *Pages) status(w http.ResponseWriter, r *http.Request) error {
	return p.render(w, r, http.StatusOK, "status", "Status", p.backend.Status())
}
