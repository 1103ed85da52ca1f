package pages

import "net/http"

// outcomePage reports what a form did. It holds no entry's text, which its reader may have no right to.
type outcomePage struct {
	Heading, Lead string
	Details       []string
	Onward        []crumb
}

func (p *Pages) report(w http.ResponseWriter, r *http.Request, page outcomePage) error {
	return p.render(w, r, http.StatusOK, "outcome", page.Heading, page)
}
