package app_test

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/testkit"
)

// Each folder in testdata is a site as some release stored it. They are never
// changed: every later release must open them all.
var newFixture = flag.String("new-fixture", "", "add a site made by this code to testdata, under this name")

// expected is what a fixture's site answered, by user and by route.
type expected struct {
	Head    events.Position
	Answers map[string]map[string]any
	// File is the path of a public upload that holds fileText.
	File string
}

const fileText = "\x00An upload\r\n"

func TestSitesOfEveryReleaseOpenWhole(t *testing.T) {
	if *newFixture != "" {
		writeFixture(t, filepath.Join("testdata", *newFixture))
	}
	folders, err := filepath.Glob("testdata/*")
	if err != nil || len(folders) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	for _, folder := range folders {
		var want expected
		data, err := os.ReadFile(filepath.Join(folder, "expected.json"))
		testkit.Check(t, errors.Join(err, json.Unmarshal(data, &want)))

		t.Run(folder+"/data", func(t *testing.T) {
			archive, err := zip.OpenReader(filepath.Join(folder, "data.zip"))
			testkit.Check(t, err)
			site := testkit.Options{Data: t.TempDir()}
			testkit.Check(t, errors.Join(os.CopyFS(site.Data, archive), archive.Close()))
			want.check(t, testkit.Start(t, site))
		})
		t.Run(folder+"/backup", func(t *testing.T) {
			want.check(t, restore(t, filepath.Join(folder, "backup.cadre"), testkit.Options{}))
		})
	}
}

func (want expected) check(t *testing.T, s *testkit.Site) {
	for name, routes := range want.Answers {
		user := s.Anonymous().SignIn(name)
		for route, answer := range routes {
			if got := ask(user, route); !holds(got, answer) {
				t.Errorf("%s gets for %s\n%v\nand got\n%v", name, route, got, answer)
			}
		}
	}
	if want.File != "" {
		response, err := http.Get(s.URL + want.File)
		testkit.Check(t, err)
		got, err := io.ReadAll(response.Body)
		if testkit.Check(t, errors.Join(err, response.Body.Close())); string(got) != fileText {
			t.Errorf("the upload holds %q", got)
		}
	}
	s.Admin().Post(testkit.General, "and it takes new posts")
	if v := verify(t, s.Options, want.Head); !v.OK {
		t.Errorf("verify says: %s", v)
	}
}

// ask gives an answer without what a restore changes, or the wording of a refusal.
func ask(user *testkit.Client, route string) (answer map[string]any) {
	user.Do("GET "+route, nil).Into(&answer)
	for _, member := range []string{"seq", "epoch", "detail"} {
		delete(answer, member)
	}
	return answer
}

// holds reports whether got is want, but for members that a later release added to objects.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for name, value := range want {
			if !holds(object[name], value) {
				return false
			}
		}
		return object != nil
	case []any:
		list, _ := got.([]any)
		return slices.EqualFunc(list, want, holds)
	}
	return reflect.DeepEqual(got, want)
}

func writeFixture(t *testing.T, folder string) {
	testkit.Check(t, os.MkdirAll("testdata", 0o750))
	testkit.Check(t, os.Mkdir(folder, 0o750))
	s := testkit.Start(t, testkit.Options{})
	last, upload := useEverything(t, s)
	s.Stop()
	s = restore(t, backUp(t, s.Options), testkit.Options{})
	// This leaves a gap and a stand-in, beside those that the restore put in the stream.
	s.Admin().On(last, "POST /erase", JSON{"reason": "After the restore"}).Want(200)

	want := expected{verifies(t, s.Options), map[string]map[string]any{}, upload}
	for _, name := range []string{"admin", "ann"} {
		user := s.Anonymous().SignIn(name)
		routes := []string{"/groups", "/users/ann", "/entries/1/thread", "/audit?overrides=true", "/audit?kind=entry.commented", "/notifications"}
		for id := last - 6; id <= last; id++ {
			routes = append(routes, fmt.Sprintf("/entries/%d/history", id))
		}
		want.Answers[name] = map[string]any{}
		for _, route := range routes {
			want.Answers[name][route] = ask(user, route)
		}
	}
	s.Stop()

	data, err := json.Marshal(want)
	testkit.Check(t, errors.Join(err, os.WriteFile(filepath.Join(folder, "expected.json"), append(data, '\n'), 0o600)))
	data, err = os.ReadFile(backUp(t, s.Options))
	testkit.Check(t, errors.Join(err, os.WriteFile(filepath.Join(folder, "backup.cadre"), data, 0o600)))
	file, err := os.Create(filepath.Join(folder, "data.zip"))
	testkit.Check(t, err)
	archive := zip.NewWriter(file)
	testkit.Check(t, errors.Join(archive.AddFS(os.DirFS(s.Data)), archive.Close(), file.Close()))
}

// useEverything logs every kind of event and every member of one. It gives the last of the seven entries that it is about,
// and the path of an upload.
func useEverything(t *testing.T, s *testkit.Site) (last events.EntryID, file string) {
	admin, ann, bob := s.Admin(), s.User("ann"), s.User("bob")
	admin.Member("PUT", access.Scripters, ann).Want(204)
	runACommunity(t, s, ann)
	club := ann.Group("Café 中文", bob, s.Anonymous())
	origin := func(source string) commands.Origin { return commands.Origin{Source: source, At: time.Unix(1e9, 0)} }
	for _, command := range []commands.Command{
		commands.ImportUser{Origin: origin("user"), DisplayName: "Imported <user>"},
		commands.ImportBoard{Origin: origin("board"), Title: "Imported"},
		commands.ImportEntry{Origin: origin("post"), Parent: "board", Author: "user", Body: "From elsewhere"},
	} {
		_, err := s.Committer.Do(t.Context(), commands.Request{Command: command})
		testkit.Check(t, err)
	}

	var upload struct{ URL string }
	ann.Do("POST /uploads?name=notes.txt", fileText).Want(201).Into(&upload)
	mention := admin.Post(ann.Post(testkit.General, "[Notes]("+upload.URL+")").ID, "Thanks, @ann")
	ann.Do("POST /notifications/read", JSON{"seq": mention.Version}).Want(204)
	script := ann.Post(testkit.General, `[if(_posted) create($_id, "Made", "By a script")]`, "executable", 1, "permissions", "cadreca-r-ca-r-ca-r-")
	bob.On(script.ID, "POST /activate", JSON{}).Want(200)

	template := ann.Post(0, "A template", "executable", 3).ID
	thread := ann.Do("POST /entries", JSON{
		"parent": testkit.General, "title": "Thread", "subtitle": "Below it", "body": "To be *erased*", "template": template,
	}, "Idempotency-Key", "one").Entry()
	ann.On(thread.ID, "PUT /body", JSON{"body": "Edited \"é\" <b>\\\n"}).Want(200)
	ann.On(thread.ID, "POST /append", JSON{"text": "Appended"}).Want(200)
	admin.On(thread.ID, "POST /erase", JSON{"reason": "Before the restore", "revisions": []events.Seq{thread.Version}}).Want(200)
	reply := bob.Post(thread.ID, "A reply").ID
	bob.Post(reply, "Private", "permissions", "cadrec--r-----------")
	s.Anonymous().Post(ann.Post(thread.ID, "For the club", "group", club, "permissions", "cadre-----c--r------", "priority", 2).ID, "Anonymous")
	bob.On(reply, "DELETE ?recursive=true", nil).Want(200)
	bob.On(reply, "POST /restore", nil).Want(200)
	admin.On(reply, "PATCH", JSON{"parent": testkit.General, "author": ann.ID, "title": "Moved"}, "Cadre-Override", "To write").Want(200)
	admin.On(template, "GET", nil, "Cadre-Override", "To read").Want(200)
	ann.Member("DELETE", club, bob).Want(204)
	admin.Do(fmt.Sprintf("POST /users/%d/anonymise", bob.ID), JSON{"reason": "He asked"}).Want(200)
	return ann.Post(testkit.General, "To be erased", "title", "Last").ID, upload.URL
}
