package pages

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"cadre/internal/fault"
)

var errNoPage = fault.New(fault.NotFound, "there is no page at this address")

var errorHeadings = map[int]string{
	http.StatusUnauthorized:        "You are not signed in",
	http.StatusForbidden:           "That is not allowed",
	http.StatusNotFound:            "Nothing to see here",
	http.StatusTooManyRequests:     "Too much at once",
	http.StatusInternalServerError: "Something went wrong",
	http.StatusServiceUnavailable:  "The site is not available just now",
}

type errorPage struct {
	Status           int
	Heading, Problem string
	// SignIn is the sign-in page's address, if signing in might help.
	SignIn string
	// Title and Body are what a refused form held.
	Title, Body string
	// Override is offered to those whom one might help.
	Override *reasonForm
}

// fail answers with the error page.
func (p *Pages) fail(w http.ResponseWriter, r *http.Request, err error) {
	walled := errors.Is(err, fault.Walled)
	if walled && r.Method != http.MethodPost {
		_ = seeOther(w, signInURL(here(r)))
		return
	}
	status, problem := p.explain(r, err)
	page := errorPage{
		Status: status, Heading: cmp.Or(errorHeadings[status], "That did not work"), Problem: problem,
		Title: r.PostForm.Get("title"), Body: r.PostForm.Get("body"),
	}
	private := status == http.StatusNotFound && strings.HasPrefix(r.URL.Path, "/e/")
	if !signedIn(r) && (walled || private || status == http.StatusForbidden && r.Method == http.MethodGet) {
		page.SignIn = signInURL(here(r))
	}
	if offer, ok := errors.AsType[overridable](err); ok {
		page.Override = &offer.form
	}
	if p.render(w, r, status, "error", page.Heading, page) != nil {
		http.Error(w, problem, status)
	}
}

// explain gives an error's status, and its cause as a sentence.
func (p *Pages) explain(r *http.Request, err error) (int, string) {
	status, refusal := p.backend.Explain(r.Context(), err)
	return status, sentence(refusal.Message)
}

// unrouted tells an unknown address from a known one that takes another method.
func (p *Pages) unrouted(w http.ResponseWriter, r *http.Request) error {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		if _, pattern := p.mux.Handler(&http.Request{Method: method, Host: r.Host, URL: r.URL}); pattern != r.Pattern {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		return errNoPage
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	return fault.New(fault.WrongMethod, "this address takes only %s", strings.Join(allowed, " and "))
}
