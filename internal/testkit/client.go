package testkit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"cadre/events"
	"cadre/projections/entries"
)

var transport = &http.Transport{MaxIdleConnsPerHost: 64}

// JSON is a request's body.
type JSON = map[string]any

// Client calls the API as one user, or with no token as the anonymous visitor.
type Client struct {
	entries.User
	Token string

	t   testing.TB
	url string
}

// Visitor gives an anonymous client of the site at url.
func Visitor(t testing.TB, url string) *Client { return &Client{t: t, url: url} }

// Anonymous gives a client that is not signed in.
func (s *Site) Anonymous() *Client { return Visitor(s.t, s.URL) }

// Admin signs in as the first admin.
func (s *Site) Admin() *Client { return s.Anonymous().SignIn("admin") }

// User registers a user and signs them in.
func (s *Site) User(name string) *Client { return s.Anonymous().Register(name) }

// Register makes a user on the client's site and signs them in.
func (c *Client) Register(name string) *Client {
	c.t.Helper()
	c.Do("POST /users", JSON{"name": name, "password": Password}).Want(http.StatusCreated)
	return c.SignIn(name)
}

// SignIn gives a client with a new session.
func (c *Client) SignIn(name string) *Client {
	c.t.Helper()
	var session struct {
		Token string
		User  entries.User
	}
	c.Do("POST /sessions", JSON{"name": name, "password": Password}).Want(http.StatusCreated).Into(&session)
	return &Client{User: session.User, Token: session.Token, t: c.t, url: c.url}
}

// At gives the same user's client for another test, or another address.
func (c *Client) At(t testing.TB, url string) *Client {
	return &Client{User: c.User, Token: c.Token, t: t, url: url}
}

// Response is an answer, read whole.
type Response struct {
	Status int
	Header http.Header
	Body   string

	t     testing.TB
	route string
}

// Try sends "METHOD /path" under /api/v1. body is nil, a string to send as it
// is, or a value to send as JSON. headers are names and values in turn.
func (c *Client) Try(route string, body any, headers ...string) (Response, error) {
	var data []byte
	if text, ok := body.(string); ok {
		data = []byte(text)
	} else if body != nil {
		var err error
		if data, err = json.Marshal(body); err != nil {
			return Response{}, err
		}
	}
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+"/api/v1"+path, bytes.NewReader(data))
	if err != nil {
		return Response{}, err
	}
	request.Header = c.header(headers)
	response, err := transport.RoundTrip(request)
	if err != nil {
		return Response{}, err
	}
	defer func() { _ = response.Body.Close() }()
	data, err = io.ReadAll(response.Body)
	return Response{response.StatusCode, response.Header, string(data), c.t, route}, err
}

func (c *Client) header(pairs []string) http.Header {
	header := http.Header{}
	if c.Token != "" {
		header.Set("Authorization", "Bearer "+c.Token)
	}
	for i := 0; i < len(pairs); i += 2 {
		header.Set(pairs[i], pairs[i+1])
	}
	return header
}

// Do is Try for a request that must be answered.
func (c *Client) Do(route string, body any, headers ...string) Response {
	c.t.Helper()
	response, err := c.Try(route, body, headers...)
	Check(c.t, err)
	return response
}

// On is Do for a route about an entry: "PUT /body" stands for "PUT /entries/ID/body".
func (c *Client) On(id events.EntryID, route string, body any, headers ...string) Response {
	c.t.Helper()
	method, rest, _ := strings.Cut(route, " ")
	return c.Do(fmt.Sprintf("%s /entries/%d%s", method, id, rest), body, headers...)
}

// Want ends the test unless the answer has that status and holds each text.
func (r Response) Want(status int, texts ...string) Response {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: status %d, want %d: %.500s", r.route, r.Status, status, r.Body)
	}
	for _, text := range texts {
		if !strings.Contains(r.Body, text) {
			r.t.Fatalf("%s: the answer lacks %q: %.500s", r.route, text, r.Body)
		}
	}
	return r
}

// Into decodes the answer.
func (r Response) Into(v any) {
	r.t.Helper()
	Check(r.t, json.Unmarshal([]byte(r.Body), v))
}

// Entry decodes a successful answer as an entry.
func (r Response) Entry() (e entries.Entry) {
	r.t.Helper()
	if r.Status != http.StatusCreated {
		r.Want(http.StatusOK)
	}
	r.Into(&e)
	return e
}

// Page decodes a successful answer as a page of entries.
func (r Response) Page() (p entries.Page[entries.Entry]) {
	r.t.Helper()
	r.Want(http.StatusOK).Into(&p)
	return p
}

// Post makes an entry. more is further fields, as names and values in turn.
func (c *Client) Post(parent events.EntryID, body string, more ...any) entries.Entry {
	c.t.Helper()
	fields := JSON{"parent": parent, "body": body}
	for i := 0; i < len(more); i += 2 {
		fields[fmt.Sprint(more[i])] = more[i+1]
	}
	return c.Do("POST /entries", fields).Want(http.StatusCreated).Entry()
}

// Get reads an entry.
func (c *Client) Get(id events.EntryID) entries.Entry {
	c.t.Helper()
	return c.On(id, "GET", nil).Entry()
}

// Direct changes properties of an entry.
func (c *Client) Direct(id events.EntryID, properties JSON) entries.Entry {
	c.t.Helper()
	return c.On(id, "PATCH", properties).Entry()
}

// List reads all pages of "children", "index" or "thread", as one.
func (c *Client) List(id events.EntryID, list string) entries.Page[entries.Entry] {
	c.t.Helper()
	route := "GET /" + list + "?limit=200&cursor="
	all := c.On(id, route, nil).Page()
	for all.Next != "" {
		page := c.On(id, route+all.Next, nil).Page()
		all.Items, all.Next = append(all.Items, page.Items...), page.Next
	}
	return all
}

// Group founds a group and adds members to it.
func (c *Client) Group(name string, members ...*Client) events.GroupID {
	c.t.Helper()
	var group entries.Group
	c.Do("POST /groups", JSON{"name": name}).Want(http.StatusCreated).Into(&group)
	for _, member := range members {
		c.Member("PUT", group.ID, member).Want(http.StatusNoContent)
	}
	return group.ID
}

// Member adds a member with "PUT", or removes one with "DELETE".
func (c *Client) Member(method string, group events.GroupID, member *Client) Response {
	c.t.Helper()
	return c.Do(fmt.Sprintf("%s /groups/%d/members/%d", method, group, member.ID), nil)
}
