package pages

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"

	"cadre/projections/entries"
)

// attempt is the form that a page is shown again for, with what was typed and why it was refused.
// For a page that is merely opened, it has nothing but a new key.
type attempt struct {
	url.Values
	Key, Problem string

	name   string
	status int
}

// attempt describes the sending of the form of that name, or with no refusal a new form.
func (p *Pages) attempt(r *http.Request, name string, refusal error) attempt {
	if refusal == nil {
		return attempt{Key: rand.Text(), status: http.StatusOK}
	}
	a := attempt{Values: r.PostForm, Key: keyAfter(r, refusal), name: name}
	a.status, a.Problem = p.explain(r, refusal)
	return a
}

// Of gives the state of one of a page's several forms.
func (a attempt) Of(name string) attempt {
	if a.name == name {
		return a
	}
	return attempt{Key: rand.Text()}
}

// pathNumber reads an id in a route.
func pathNumber[N ~int64](r *http.Request, name string) (N, error) {
	n, err := strconv.ParseUint(r.PathValue(name), 10, 63)
	if err != nil {
		return 0, errNoPage
	}
	return N(n), nil
}

// pagingOf reads the cursor that the template "further" puts in an address.
func pagingOf(r *http.Request) entries.Paging {
	return entries.Paging{Cursor: r.URL.Query().Get("cursor")}
}

// secretPage shows a link or a token that cannot be looked up again.
type secretPage struct {
	Heading, Lead, Label, Secret string
	Back                         crumb
}

func (p *Pages) showSecret(w http.ResponseWriter, r *http.Request, page secretPage) error {
	return p.render(w, r, http.StatusOK, "secret", page.Heading, page)
}
