package app_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/testkit"
)

func credentialsIn(t *testing.T, backup string) string {
	archive, err := zip.OpenReader(backup)
	testkit.Check(t, err)
	data, err := fs.ReadFile(archive, "credentials.jsonl")
	testkit.Check(t, errors.Join(err, archive.Close()))
	return string(data)
}

func loginOf(s *testkit.Site, user *testkit.Client) string {
	for _, e := range s.Events(0) {
		if e.Kind == events.UserRegistered && e.User == user.ID {
			return e.Data.Login
		}
	}
	return ""
}

func TestASignInEndsWithItsEventThoughTheCleanUpNeverRuns(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	admin, ann, bob := s.Admin(), s.User("ann"), s.User("bob")
	sockets := []*testkit.Socket{ann.Watch(testkit.General), bob.Watch(testkit.General)}

	// Straight to the committer, as if the server had died after each event.
	for _, outcome := range s.Committer.DoAll(t.Context(), []commands.Request{
		{Actor: admin.ID, Command: commands.Suspend{User: ann.ID, Reason: "Spam"}},
		{Actor: admin.ID, Command: commands.Reinstate{User: ann.ID, Reason: "Appeal"}},
		{Actor: bob.ID, Command: commands.ChangePassword{Was: loginOf(s, bob), Login: "new"}},
		{Actor: admin.ID, Command: commands.Create{Parent: testkit.General, Body: "Later"}},
	}) {
		testkit.Check(t, outcome.Err)
	}
	for i, user := range []*testkit.Client{ann, bob} {
		if m, err := sockets[i].Receive(); !websocket.IsCloseError(err, websocket.ClosePolicyViolation) {
			t.Errorf("the socket of %s gives %q, %v", user.Name, m.Raw, err)
		}
		user.Do("GET /sessions", nil).Want(401)
	}
	again := s.Anonymous().SignIn("ann")
	if listed := again.Do("GET /sessions", nil).Want(200).Body; strings.Count(listed, `"id"`) != 1 {
		t.Errorf("her sign-ins are %s", listed)
	}

	old := loginOf(s, bob)
	s.Restart()
	testkit.Eventually(t, "the start has removed what had ended", func() bool {
		left := credentialsIn(t, backUp(t, s.Options))
		return !strings.Contains(left, old) && strings.Count(left, "cadre-sessions") == 2
	})
	again.Do("GET /sessions", nil).Want(200)
}

func TestACommunitySurvivesABackupAndVerifies(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	admin, ann := s.Admin(), s.User("ann")
	invitation, reset := runACommunity(t, s, ann)
	var made struct{ Token string }
	ann.Do("POST /tokens", JSON{"name": "Nightly"}).Want(201).Into(&made)
	admin.Do("PATCH /site", JSON{"wall": true}).Want(200)
	if strings.Contains(credentialsIn(t, backUp(t, s.Options)), loginOf(s, ann)) {
		t.Error("the hash of a password that was changed is still stored")
	}

	// The admin changes their password, and so discards its hash, after the backup has taken its head.
	var late *testkit.Client
	change := sync.OnceFunc(func() {
		admin.Do("PUT /account/password", JSON{"old": testkit.Password, "password": "changed during the backup"}).Want(204)
		late = s.Anonymous().SignIn("ann")
	})
	path := filepath.Join(t.TempDir(), "site.cadre")
	_, err := s.Backup(t.Context(), path, func(string, int64, int64) { change() })
	testkit.Check(t, err)
	s.Stop()
	verifies(t, s.Options)

	restored := restore(t, path, testkit.Options{})
	visitor, program := restored.Anonymous(), restored.Anonymous()
	program.Token = made.Token
	program.Do("GET /site", nil).Want(200, `{"name":"Café & Co","registration":"invite","wall":true}`)
	late.At(t, restored.URL).Do("GET /site", nil).Want(401)
	visitor.Do("GET /site", nil).Want(401)
	restored.Admin().Do("GET /reports", nil).Want(200, "Off topic")
	visitor.Do("POST /users", JSON{"name": "dee", "password": testkit.Password, "invitation": invitation}).Want(201)
	visitor.Do("POST /resets", JSON{"ticket": reset, "password": testkit.Password}).Want(200)
	if claimed := visitor.SignIn("Old hand"); claimed.DisplayName != "Old <hand>" {
		t.Errorf("the imported account is %+v", claimed.User)
	}
}

// runACommunity logs each kind of event that it takes. It leaves open an invitation, and a reset link for an imported account.
func runACommunity(t *testing.T, s *testkit.Site, ann *testkit.Client) (invitation, reset string) {
	admin, spammer := s.Admin(), s.User("spammer")
	admin.Do("PATCH /site", JSON{"name": "Café & Co", "registration": "invite", "wall": false}).Want(200)
	ann.Do("PUT /account/password", JSON{"old": testkit.Password, "password": testkit.Password}).Want(204)
	ann.On(spammer.Post(testkit.General, "Buy now").ID, "POST /report", JSON{"reason": "Off topic", "copy": true}).Want(204)
	admin.Do(fmt.Sprintf("POST /users/%d/suspend", spammer.ID), JSON{"reason": "Spam", "remove_posts": true}).Want(200)
	admin.Do(fmt.Sprintf("POST /users/%d/reinstate", spammer.ID), JSON{"reason": "Appeal", "restore_posts": true}).Want(200)

	var issued struct {
		ID     events.Seq
		Ticket string
	}
	admin.Do("POST /invitations", nil).Want(201).Into(&issued)
	admin.Do(fmt.Sprint("DELETE /invitations/", issued.ID), nil).Want(204)
	admin.Do("POST /invitations", nil).Want(201).Into(&issued)
	invitation = issued.Ticket
	imported, err := s.Committer.Do(t.Context(), commands.Request{
		Command: commands.ImportUser{Origin: commands.Origin{Source: "old hand", At: time.Unix(1e9, 0)}, DisplayName: "Old <hand>"},
	})
	testkit.Check(t, err)
	admin.Do(fmt.Sprintf("POST /users/%d/reset", imported.User), JSON{"reason": "To claim it"}).Want(201).Into(&issued)
	return invitation, issued.Ticket
}
