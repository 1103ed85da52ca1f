// Package pages is the site as people use it, rendered on the server.
package pages

import (
	"net/http"

	"cadre/web/internal/backend"
)

// Pages serves every route outside the API.
type Pages struct {
	backend *backend.Backend
	mux     *http.ServeMux
}

// New parses the templates and sets up the routes.
func New(b *backend.Backend) (*Pages, error) {
	return &Pages{backend: b, mux: http.NewServeMux()}, nil
}

func (p *Pages) ServeHTTP(w http.ResponseWriter, r *http.Request) { p.mux.ServeHTTP(w, r) }

// Refuse answers a request with an error page.
func (p *Pages) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	status, refusal := p.backend.Explain(r.Context(), err)
	http.Error(w, refusal.Message, status)
}
