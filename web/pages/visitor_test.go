package pages_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"cadre/events"
	"cadre/internal/testkit"
)

const private = "cadrec--r-----------"

// visitor uses the pages as a browser without JavaScript does.
type visitor struct {
	t      *testing.T
	site   *testkit.Site
	client *http.Client
}

// visit starts as the user, or with nil as the anonymous visitor.
func visit(t *testing.T, site *testkit.Site, user *testkit.Client) *visitor {
	jar, err := cookiejar.New(nil)
	testkit.Check(t, err)
	if user != nil {
		address, err := url.Parse(site.URL)
		testkit.Check(t, err)
		jar.SetCookies(address, []*http.Cookie{{Name: "cadre_session", Value: user.Token}})
	}
	v := &visitor{t, site, &http.Client{Jar: jar, Transport: &http.Transport{}}}
	t.Cleanup(v.client.CloseIdleConnections)
	return v
}

// page is where a request ended, after any redirects.
type page struct {
	*visitor
	status int
	url    *url.URL
	header http.Header
	source string
	root   *html.Node
}

func at(id events.EntryID, rest string) string { return fmt.Sprintf("/e/%d%s", id, rest) }

func (v *visitor) get(path string) page {
	v.t.Helper()
	return v.request(http.MethodGet, path, "")
}

// request takes headers as names and values in turn.
func (v *visitor) request(method, path, body string, headers ...string) page {
	v.t.Helper()
	request, err := http.NewRequestWithContext(v.t.Context(), method, v.site.URL+path, strings.NewReader(body))
	testkit.Check(v.t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := v.client.Do(request)
	testkit.Check(v.t, err)
	defer response.Body.Close()
	source, err := io.ReadAll(response.Body)
	testkit.Check(v.t, err)
	root, err := html.Parse(strings.NewReader(string(source)))
	testkit.Check(v.t, err)
	return page{v, response.StatusCode, response.Request.URL, response.Header, string(source), root}
}

// want ends the test unless the page has that status and shows each text.
func (p page) want(status int, texts ...string) page {
	p.t.Helper()
	shown := textOf(p.root)
	if p.status != status {
		p.t.Fatalf("%s: status %d, want %d: %.600s", p.url, p.status, status, strings.Join(strings.Fields(shown), " "))
	}
	for _, text := range texts {
		if !strings.Contains(shown, text) {
			p.t.Fatalf("%s lacks %.80q: %.600s", p.url, text, strings.Join(strings.Fields(shown), " "))
		}
	}
	return p
}

func (p page) lacks(text string) page {
	p.t.Helper()
	if strings.Contains(p.source, text) {
		p.t.Fatalf("%s holds %q", p.url, text)
	}
	return p
}

// all gives the elements that have an attribute, with that value unless it is empty.
func (p page) all(name, value string) (found []*html.Node) {
	for _, n := range elements(p.root) {
		if got, ok := attribute(n, name); ok && (value == "" || got == value) {
			found = append(found, n)
		}
	}
	return found
}

func (p page) one(name, value string) *html.Node {
	p.t.Helper()
	found := p.all(name, value)
	if len(found) != 1 {
		p.t.Fatalf("%s has %d elements with %s=%q, want one", p.url, len(found), name, value)
	}
	return found[0]
}

func (p page) post(id events.EntryID) *html.Node {
	p.t.Helper()
	return p.one("data-id", fmt.Sprint(id))
}

// form is what a browser would send.
type form struct {
	*visitor
	action string
	values url.Values
}

func (p page) form(action string) form {
	p.t.Helper()
	return p.filled(p.one("action", action), action)
}

func (p page) filled(element *html.Node, action string) form {
	f := form{p.visitor, action, url.Values{}}
	for _, n := range elements(element) {
		name, named := attribute(n, "name")
		_, checked := attribute(n, "checked")
		switch {
		case !named || n.Data == "button" || slices.Contains([]string{"checkbox", "radio"}, valueOf(n, "type")) && !checked:
		case n.Data == "textarea":
			f.values.Set(name, textOf(n))
		default:
			f.values.Add(name, valueOf(n, "value"))
		}
	}
	return f
}

// follow takes the first link with that text, or the button that stands for it on a page that is read by override.
func (p page) follow(label string) page {
	p.t.Helper()
	for _, n := range elements(p.root) {
		if action, posts := attribute(n, "formaction"); posts && textOf(n) == label {
			return p.filled(p.one("id", valueOf(n, "form")), action).send()
		} else if n.Data == "a" && textOf(n) == label {
			return p.get(valueOf(n, "href"))
		}
	}
	p.t.Fatalf("%s has no link %q", p.url, label)
	return p
}

// ask sends a form whose method is GET.
func (f form) ask(fields ...string) page {
	f.t.Helper()
	for pair := range slices.Chunk(fields, 2) {
		f.values.Set(pair[0], pair[1])
	}
	return f.get(f.action + "?" + f.values.Encode())
}

// texts joins the text of all elements of one name.
func (p page) texts(name string) string {
	var all []string
	for _, n := range elements(p.root) {
		if n.Data == name {
			all = append(all, strings.TrimSpace(textOf(n)))
		}
	}
	return strings.Join(all, "|")
}

// open gives the form on the page that it is sent to.
func (v *visitor) open(path string) form {
	v.t.Helper()
	action, _, _ := strings.Cut(path, "?")
	return v.get(path).want(http.StatusOK).form(action)
}

// send fills in fields, given as names and values in turn, and sends the form.
func (f form) send(fields ...string) page {
	f.t.Helper()
	for pair := range slices.Chunk(fields, 2) {
		f.values.Set(pair[0], strings.ReplaceAll(pair[1], "\n", "\r\n"))
	}
	return f.request(http.MethodPost, f.action, f.values.Encode())
}

// elements gives those under a node, less the content of templates.
func elements(n *html.Node) (found []*html.Node) {
	for child := range n.ChildNodes() {
		if child.Type == html.ElementNode && child.Data != "template" {
			found = append(append(found, child), elements(child)...)
		}
	}
	return found
}

func textOf(n *html.Node) string {
	if n.Type == html.TextNode {
		return n.Data
	}
	var text strings.Builder
	for child := range n.ChildNodes() {
		if child.Type == html.TextNode || child.Data != "template" {
			text.WriteString(textOf(child))
		}
	}
	return text.String()
}

func attribute(n *html.Node, name string) (string, bool) {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func valueOf(n *html.Node, name string) string {
	value, _ := attribute(n, name)
	return value
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %.300v, want %.300v", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}
