package octavia

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"cadre/internal/access"
	"cadre/internal/markdown"
)

const (
	nobody access.UserID = iota
	ada
	bob
	eve
)

// Permission strings, by what others than the author may do.
const (
	private  = "cadre---------------"
	readable = "cadre---r---------r-"
	runnable = "cadre-a---------a---"
	shared   = "cadre-a-r-------a-r-"
	open     = "cadrecadre-----cadre"
)

var (
	userNames = map[access.UserID]string{nobody: "Anonymous", ada: "Ada", bob: "Bob", eve: "<Eve>"}
	noon      = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)
	renderer  = markdown.New()
)

// memorySite is a Site that judges by the real permission rule.
type memorySite struct {
	engine  *Engine
	entries map[EntryID]Entry
	last    EntryID
	version uint64
	log     []logged
	broken  error // is returned by List and Write
}

type logged struct {
	as access.UserID
	Write
}

func newSite() *memorySite {
	return &memorySite{engine: New(renderer.HTML), entries: map[EntryID]Entry{}}
}

// add stores an entry whose body its author wrote.
func (s *memorySite) add(permissions string, e Entry) EntryID {
	var err error
	if e.Permissions, err = access.Parse(permissions); err != nil {
		panic(err)
	}
	s.last++
	e.ID, e.Creator, e.Editor = s.last, e.Author, cmp.Or(e.Editor, e.Author)
	e.Created = cmp.Or(e.Created, noon)
	e.Date = e.Created
	s.entries[e.ID] = e
	s.change(e.ID, func(*Entry) {})
	return e.ID
}

func (s *memorySite) code(kind Kind, author access.UserID, permissions, body string, args ...any) EntryID {
	if len(args) > 0 {
		body = fmt.Sprintf(body, args...)
	}
	return s.add(permissions, Entry{Executable: kind, Author: author, Body: body})
}

func (s *memorySite) function(title string, author access.UserID, permissions, body string) EntryID {
	return s.add(permissions, Entry{Executable: Function, Title: title, Author: author, Body: body})
}

func (s *memorySite) change(id EntryID, f func(*Entry)) {
	e := s.entries[id]
	f(&e)
	s.version++
	e.Version = s.version
	s.entries[id] = e
}

func (s *memorySite) Entry(_ context.Context, as access.UserID, id EntryID) (Entry, error) {
	e, ok := s.entries[id]
	if ok {
		guard := access.Guard{Permissions: e.Permissions, Author: e.Author, ParentAuthor: s.entries[e.Parent].Author, Group: e.Group}
		e.Rights = guard.Rights(access.Viewer{User: as})
	}
	return e, nil
}

func (s *memorySite) Function(ctx context.Context, as access.UserID, title string) (Entry, error) {
	for id, e := range s.entries {
		if e.Executable == Function && e.Title == title {
			return s.Entry(ctx, as, id)
		}
	}
	return Entry{}, nil
}

func (s *memorySite) List(ctx context.Context, as access.UserID, q Query, yield func(Entry) bool) error {
	var found []Entry
	for id, e := range s.entries {
		match := e.Parent == q.Parent
		switch q.Listing {
		case Locate:
			v := fieldNamed(q.Field).of(e)
			match = v == q.Text || v == float64(q.Number)
		case Search:
			match = strings.Contains(strings.ToLower(fieldNamed(q.Field).of(e).(string)), strings.ToLower(q.Text))
		}
		if match {
			if e, _ = s.Entry(ctx, as, id); e.readable() {
				found = append(found, e)
			}
		}
	}
	slices.SortFunc(found, func(a, b Entry) int {
		switch q.Listing {
		case Children:
			return cmp.Or(b.Priority-a.Priority, cmp.Compare(a.ID, b.ID))
		case Index:
			return cmp.Or(b.Priority-a.Priority, cmp.Compare(a.Title, b.Title), cmp.Compare(a.ID, b.ID))
		}
		return cmp.Compare(b.ID, a.ID)
	})
	slices.Values(found)(yield)
	return s.broken
}

func (s *memorySite) UserName(_ context.Context, user access.UserID) (string, error) {
	return userNames[user], nil
}

var rightsByVerb = map[Verb]access.Rights{
	Create: access.Comment, Edit: access.Edit, Append: access.Append, Direct: access.Direct, Delete: access.Direct,
}

func (s *memorySite) Write(ctx context.Context, as access.UserID, w Write) (EntryID, error) {
	if s.broken != nil {
		return 0, s.broken
	}
	if e, _ := s.Entry(ctx, as, w.Entry); !e.Rights.Has(rightsByVerb[w.Verb]) {
		return 0, Refusal(fmt.Sprintf("you may not %s entry %d", w.Verb, w.Entry))
	}
	s.log = append(s.log, logged{as, w})
	switch w.Verb {
	case Create:
		if _, err := access.Parse(cmp.Or(w.Permissions, private)); err != nil {
			return 0, Refusal(err.Error())
		}
		permissions := cmp.Or(w.Permissions, s.entries[w.Entry].Permissions.String())
		return s.add(permissions, Entry{Parent: w.Entry, Title: w.Title, Body: w.Text, Author: as}), nil
	case Edit:
		s.change(w.Entry, func(e *Entry) { e.Body, e.Editor = w.Text, 0 })
	case Append:
		s.change(w.Entry, func(e *Entry) { e.Body += w.Text })
	case Direct:
		if w.Field == "title" {
			s.change(w.Entry, func(e *Entry) { e.Title = w.Text })
		}
	case Delete:
		delete(s.entries, w.Entry)
	}
	return 0, nil
}

func (s *memorySite) try(viewer access.UserID, id EntryID, mode string) (Result, error) {
	return s.engine.View(context.Background(), s, Request{Entry: id, Mode: mode, Viewer: viewer, Now: noon})
}

func (s *memorySite) view(t testing.TB, viewer access.UserID, id EntryID) Result {
	t.Helper()
	result, err := s.try(viewer, id, "")
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// run views a body as a script of Ada's.
func (s *memorySite) run(t testing.TB, body string, args ...any) Result {
	t.Helper()
	return s.view(t, ada, s.code(RunAsViewer, ada, shared, body, args...))
}

// activate commits all of a run's writes or none. fields are names and values in turn.
func (s *memorySite) activate(viewer access.UserID, id EntryID, mode string, fields ...string) (Result, error) {
	form := map[string][]string{}
	for pair := range slices.Chunk(fields, 2) {
		form[pair[0]] = append(form[pair[0]], pair[1])
	}
	before := *s
	s.entries = maps.Clone(s.entries)
	result, err := s.engine.Activate(context.Background(), s, Request{Entry: id, Mode: mode, Viewer: viewer, Now: noon}, form)
	if err != nil {
		*s = before
	}
	return result, err
}

func wantHTML(t testing.TB, got Result, want string) {
	t.Helper()
	if got.HTML != want {
		t.Errorf("got  %s\nwant %s", got.HTML, want)
	}
}

func wantFailure(t testing.TB, got Result, want string) {
	t.Helper()
	if got.Failure == nil || !strings.Contains(got.Failure.Error(), want) || got.HTML != noticeHTML(got.Failure) {
		t.Errorf("got %.300s\nwant a failure with %s", got.HTML, want)
	}
}

func wantError(t testing.TB, err error, want string) {
	t.Helper()
	if e, ok := errors.AsType[*Error](err); !ok || !strings.Contains(e.Error(), want) {
		t.Errorf("got %v\nwant a failure with %s", err, want)
	}
}
