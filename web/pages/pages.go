// Package pages is the site as people use it, rendered on the server.
//
// A page is a Go file and a template of the same name. The forms that change an
// entry share one template, and each is an action. Everything works without
// JavaScript; the modules in assets add live updates and open forms in place.
package pages

import (
	"html/template"
	"net/http"

	"cadre/internal/fault"
	"cadre/web/internal/backend"
)

// Pages serves every route outside the API.
type Pages struct {
	backend   *backend.Backend
	mux       *http.ServeMux
	assets    assets
	templates map[string]*template.Template
}

// handler answers a request, or gives the error that the error page is to show.
type handler func(http.ResponseWriter, *http.Request) error

// New parses the templates and sets up the routes.
func New(b *backend.Backend) (p *Pages, err error) {
	p = &Pages{backend: b, mux: http.NewServeMux()}
	if p.assets, err = loadAssets(); err != nil {
		return nil, err
	}
	if p.templates, err = parseTemplates(p.assets); err != nil {
		return nil, err
	}

	p.route("GET /{$}", p.home)
	p.route("GET /e/{id}", p.entry)
	p.route("GET /e/{id}/context", p.context)
	p.route("GET /u/{name}", p.user)
	p.route("GET /setup", p.setupForm)
	p.route("POST /setup", p.setup)
	p.route("GET /signup", p.signUpForm)
	p.route("POST /signup", p.signUp)
	p.route("GET /signin", p.signInForm)
	p.route("POST /signin", p.signIn)
	p.route("POST /signout", p.signOut)
	for _, a := range []action{addBoard, startThread, reply, edit, appendText, makePrivate, makePublic, remove, restore} {
		p.route("GET /e/{id}/"+a.Name, p.offer(a))
		p.route("POST /e/{id}/"+a.Name, p.perform(a))
	}
	p.route("/", p.unrouted)
	p.mux.HandleFunc("GET /assets/{version}/{name}", p.assets.serve)
	p.mux.Handle("GET /favicon.ico", http.RedirectHandler(p.assets.url("favicon.svg"), http.StatusFound))
	return p, nil
}

func (p *Pages) ServeHTTP(w http.ResponseWriter, r *http.Request) { p.mux.ServeHTTP(w, r) }

// Refuse answers a request with an error page.
func (p *Pages) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	// The caller is needed only for the page's header.
	r, _ = p.backend.Identify(r)
	p.fail(w, r, err)
}

// route serves a pattern to a known caller. A stale cookie is cleared, and its holder is anonymous.
func (p *Pages) route(pattern string, h handler) {
	p.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		r, err := p.backend.Identify(r)
		if fault.Is(err, fault.Unauthorized) {
			p.clearCookie(w)
			err = nil
		}
		if r.Method == http.MethodPost {
			// Read even after an error, so that the error page can give the text back.
			if formErr := readForm(r); err == nil {
				err = formErr
			}
		}
		if err == nil {
			err = h(w, r)
		}
		if err != nil {
			p.fail(w, r, err)
		}
	})
}
