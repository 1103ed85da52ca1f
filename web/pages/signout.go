package pages

import "net/http"

func (p *Pages) signOut(w http.ResponseWriter, r *http.Request) error {
	if signedIn(r) {
		if err := p.backend.SignOut(r.Context()); err != nil {
			return err
		}
		p.clearCookie(w)
	}
	return seeOther(w, "/")
}
