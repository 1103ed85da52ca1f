package pages_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

func TestTheSetUpLinkWorksOnce(t *testing.T) {
	site := testkit.Start(t, testkit.Options{NoAdmin: true})
	v, link := visit(t, site, nil), strings.TrimPrefix(site.SetupLink, site.URL)

	v.get("/setup?token=guess").want(http.StatusForbidden, "set-up link")
	again := v.open(link).send("name", "Ada", "password", "short").want(http.StatusUnprocessableEntity, "at least 8").form("/setup")
	equal(t, "the name", again.values.Get("name"), "Ada")
	for range 2 { // a double click
		equal(t, "the landing page", again.send("password", testkit.Password).want(http.StatusOK, "Sign out", "New board").url.Path, "/")
	}
	v.get(link).want(http.StatusConflict, "set up already")
	again.visitor = visit(t, site, nil)
	again.send("name", "Mallory").want(http.StatusConflict).lacks("Sign out")
}

func TestSigningUpInAndOut(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	v := visit(t, site, nil)

	signUp := v.open("/signup?next=/e/2")
	signUp.send("name", "Admin", "password", testkit.Password).want(http.StatusConflict).lacks(testkit.Password)
	signUp.send("name", "Zoë O'Neil")
	board := signUp.send().want(http.StatusOK, "Zoë O'Neil", "Inbox")
	equal(t, "the page after signing up twice", board.url.Path, "/e/2")
	board.follow("Profile").want(http.StatusOK, "@Zoë O'Neil")
	board.form("/signout").send().want(http.StatusOK, "Sign in").lacks("Inbox")

	signIn := v.get("/e/2/thread").form("/signin")
	signIn = signIn.send("name", "zoë o'neil", "password", "not the password").want(http.StatusUnauthorized, "is wrong").form("/signin")
	equal(t, "the page after signing in", signIn.send("password", testkit.Password).want(http.StatusOK).url.Path, "/e/2/thread")
}

func TestSigningInLeadsOnlyToThisSite(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	v := visit(t, site, nil)
	v.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	for next, want := range map[string]string{
		"/e/2?after=7":           "/e/2?after=7",
		"https://other.invalid/": "/",
		"//other.invalid":        "/",
		`/\other.invalid`:        "/",
		"/\t/other.invalid":      "/",
		"javascript:alert(1)":    "/",
	} {
		form := url.Values{"name": {"admin"}, "password": {testkit.Password}, "next": {next}}
		answer := v.request(http.MethodPost, "/signin", form.Encode()).want(http.StatusSeeOther)
		equal(t, "the redirect for "+next, answer.header.Get("Location"), want)
	}
}

func TestAStaleCookieIsClearedAndItsHolderIsAnonymous(t *testing.T) {
	site := testkit.Start(t, testkit.Options{})
	home := visit(t, site, &testkit.Client{Token: "stale"}).get("/").want(http.StatusOK, "General", "Sign in")
	equal(t, "the number of cookies left", len(home.client.Jar.Cookies(home.url)), 0)
}
