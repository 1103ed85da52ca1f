package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"cadre/internal/accounts"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// accountForm is a name and a password, as set-up, sign-up and sign-in ask for them.
type accountForm struct {
	Name, Next, Token string
	Problem           string
	// NewPassword says that a password is being chosen, not recalled.
	NewPassword bool
	Site        entries.Settings
	// Invitation is the secret of a good one. Shut says why there is no signing up, if there is none.
	Invitation, Shut string
}

// askAccount shows an account form, with the refusal of its last sending if there was one.
func (p *Pages) askAccount(w http.ResponseWriter, r *http.Request, name, title string, form accountForm, refusal error) error {
	status := http.StatusOK
	if refusal != nil {
		status, form.Problem = p.explain(r, refusal)
	}
	form.Name, form.Next = r.PostForm.Get("name"), next(r)
	var err error
	if form.Site, err = backend.Query(r.Context(), p.backend, (*entries.View).Settings); err != nil {
		return cmp.Or(refusal, err)
	}
	return p.render(w, r, status, name, title, form)
}

// startSession signs the browser in with the form's name and password.
func (p *Pages) startSession(w http.ResponseWriter, r *http.Request) error {
	in, err := p.backend.SignIn(r.Context(), r.PostForm.Get("name"), r.PostForm.Get("password"))
	if err == nil {
		http.SetCookie(w, p.backend.Cookie(in.Token, in.Session))
	}
	return err
}

func (p *Pages) clearCookie(w http.ResponseWriter) {
	http.SetCookie(w, p.backend.Cookie("", accounts.Session{}))
}

// next gives the page that a request asks to go on to, or Home if that is not a
// path on this site. Browsers read a backslash as a slash, and skip white space.
func next(r *http.Request) string {
	address := r.URL.Query().Get("next")
	if r.PostForm.Has("next") {
		address = r.PostForm.Get("next")
	}
	unsafe := func(c rune) bool { return c <= ' ' || c > '~' || c == '\\' }
	if !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.ContainsFunc(address, unsafe) {
		return "/"
	}
	return address
}

// here gives the page to come back to after signing in from this one.
func here(r *http.Request) string {
	switch r.URL.Path {
	case "/setup", "/signup", "/signin", "/signout", "/reset":
		return next(r)
	}
	return r.URL.RequestURI()
}

func signInURL(next string) string { return "/signin?next=" + url.QueryEscape(next) }
