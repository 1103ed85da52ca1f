// Package pages is the site as people use it, rendered on the server.
//
// A page is a Go file and a template of the same name. The forms that change an
// entry share one template, and each is an action, or if it is by override a
// measure. Everything works without JavaScript; the modules in assets add live
// updates, open forms in place and play threads back.
package pages

import (
	"errors"
	"net/http"

	"cadre/internal/fault"
	"cadre/web/internal/backend"
)

// Pages serves every route outside the API.
type Pages struct {
	backend   *backend.Backend
	mux       *http.ServeMux
	assets    assets
	templates map[string]pageTemplate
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
	p.routeReading("/e/{id}", "thread", p.entry)
	p.route("GET /e/{id}/context", p.offeringOverride(p.context))
	p.routeReading("/e/{id}/history", "history", p.history)
	p.route("GET /e/{id}/revert", p.revertForm)
	p.route("POST /e/{id}/revert", p.revert)
	p.route("GET /u/{name}", p.user)
	p.route("GET /search", p.searchSite)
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
	p.routeReading("/e/{id}/moderate", "entry", p.forModerators(p.moderate))
	for _, m := range measures {
		p.route("POST /e/{id}/moderate/"+m.Name, p.forModerators(p.take(m)))
	}
	p.route("GET /erase", p.forAdmins(p.eraseForm))
	p.route("POST /erase", p.forAdmins(p.findPhrase))
	p.route("POST /erase/chosen", p.forAdmins(p.eraseChosen))
	p.route("GET /e/{id}/erase", p.forAdmins(p.eraseEntryForm))
	p.route("POST /e/{id}/erase", p.forAdmins(p.eraseEntry))
	p.route("GET /u/{name}/anonymise", p.forAdmins(p.anonymiseForm))
	p.route("POST /u/{name}/anonymise", p.forAdmins(p.anonymise))
	p.route("GET /audit", p.forAuditors(p.audit))
	p.route("GET /audit/export", p.forAuditors(p.exportAudit))
	p.route("GET /audit/events/{seq}", p.forAuditors(p.auditEvent))
	p.route("POST /audit/events/{seq}", p.forAuditors(p.auditEvent))
	p.route("GET /audit/entries/{id}", p.forAuditors(p.auditEntry))
	p.routeCommunity()
	p.routeWriting()
	p.routeScripts()
	p.routeActivity()
	p.route("GET /files/{id}/{name}", p.file)
	p.route("/", p.unrouted)
	p.mux.HandleFunc("GET /assets/{version}/{name}", p.assets.serve)
	p.mux.Handle("GET /favicon.ico", http.RedirectHandler(p.assets.url("favicon.svg"), http.StatusFound))
	return p, nil
}

func (p *Pages) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.mux.ServeHTTP(w, r)
	backend.NoteRoute(r)
}

// Refuse answers a request with an error page.
func (p *Pages) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	// The caller is needed only for the page's header.
	r, _ = p.backend.Identify(r)
	p.fail(w, r, err)
}

// route serves a pattern to a known caller. A stale cookie is cleared, and its holder is anonymous.
// h does not run for someone whom the sign-in wall keeps out.
func (p *Pages) route(pattern string, h handler) {
	p.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		r, err := p.backend.Identify(r)
		if fault.Is(err, fault.Unauthorized) && !errors.Is(err, fault.Walled) {
			p.clearCookie(w)
			err = nil
		}
		if backend.CallOf(r.Context()).Walled() {
			err = fault.Walled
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
