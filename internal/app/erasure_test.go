package app_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/app"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

const secret = "zebrafish"

// litter spreads the secret over an entry's texts and a user's name, among enough other rows to split pages.
func litter(s *testkit.Site) events.EntryID {
	user, other := s.User("Dr "+secret), s.User("ann")
	id := user.Do("POST /entries", JSON{"parent": testkit.General, "title": secret, "subtitle": secret, "body": secret}, "Idempotency-Key", "1").Entry().ID
	for i := range 30 {
		other.Post(testkit.General, strings.Repeat("bystander ", i*7+1))
		user.On(id, "POST /append", JSON{"text": " " + secret}).Want(200)
		user.Direct(id, JSON{"title": fmt.Sprint(secret, i)})
	}
	user.On(id, "PUT /body", JSON{"body": strings.Repeat(secret+" ", 5000)}).Want(200)
	s.Restart() // so that there is a snapshot
	return id
}

func checkDisk(t *testing.T, data string) {
	t.Helper()
	disk := strings.ToLower(testkit.Contents(t, data))
	if strings.Contains(disk, secret) || !strings.Contains(disk, "bystander") {
		t.Errorf("the data folder has the secret %d times", strings.Count(disk, secret))
	}
}

func TestErasedTextIsNowhere(t *testing.T) {
	for _, withClickHouse := range []bool{false, true} {
		t.Run(fmt.Sprint("clickhouse ", withClickHouse), func(t *testing.T) {
			t.Parallel()
			s := testkit.Start(t, testkit.Options{})
			id := litter(s)
			found := func() (rows uint64) {
				testkit.Check(t, testkit.ClickHouse(t, s.ClickHouse).QueryRow(t.Context(),
					"SELECT count() FROM cadre.events WHERE position(toString(tuple(*)), ?) > 0", secret).Scan(&rows))
				return rows
			}
			if withClickHouse {
				s.ClickHouse = clickhouse.Start(t).DSN()
				s.Restart()
				if testkit.AwaitAudit(t, s.ClickHouse, s.Last()); found() < 60 {
					t.Fatal("the secret never reached ClickHouse")
				}
			}
			admin := s.Admin()
			before := verifies(t, s.Options)
			admin.On(id, "POST /erase", JSON{"reason": "unlawful"}).Want(200, `"title":"","subtitle":"","body":""`)
			admin.Do("POST /users/2/anonymise", JSON{"reason": "asked"}).Want(200)

			trail := admin.Do(fmt.Sprint("GET /audit?format=jsonl&entry=", id), nil).Want(200, `"reason":"unlawful"`, `"erased":true`).Body
			if strings.Count(trail, `"actor":2,`) != 62 || strings.Contains(trail, secret) {
				t.Errorf("who did what must stay, and the text go:\n%s", trail)
			}
			if withClickHouse && found() != 0 {
				t.Error("ClickHouse still has the secret")
			}
			for _, e := range s.Events(0) {
				if e.Entry == id && e.Text[events.Request].Value != "" {
					t.Error("the request's digest, which could confirm a guess, is still there")
				}
			}
			if v := verify(t, s.Options, before); !v.OK {
				t.Errorf("verify says: %s", v)
			}

			archive, err := zip.OpenReader(backUp(t, s.Options))
			testkit.Check(t, err)
			dump, err := fs.ReadFile(archive, "events.jsonl")
			if testkit.Check(t, errors.Join(err, archive.Close())); strings.Contains(string(dump), secret) {
				t.Error("a new backup has the secret")
			}
			s.Stop()
			checkDisk(t, s.Data)
		})
	}
}

func TestErasuresBesideAVerifyRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	admin := s.Admin()
	id := admin.Post(testkit.General, secret).ID
	task(t, s.Options, func(a *app.App) error {
		v, err := a.Verify(t.Context(), events.Position{}, func(stage string, _, _ int64) {
			if stage == "audit" { // the events are read, and their rows not yet
				admin.On(id, "POST /erase", JSON{"reason": "x"}).Want(200)
			}
		})
		if !v.OK {
			t.Errorf("verify says: %s", v)
		}
		return err
	})
}

func TestAnInterruptedErasureIsFinishedAtTheNextStart(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	id := litter(s)
	doctor := s.Anonymous().SignIn("Dr " + secret)
	// Going to the committer logs the erasures and takes no further step, as a crash would leave it.
	for _, command := range []commands.Command{commands.Erase{Entry: id, Reason: "x"}, commands.Anonymise{User: doctor.ID, Reason: "x"}} {
		_, err := s.Committer.Do(t.Context(), commands.Request{Actor: 1, Command: command})
		testkit.Check(t, err)
	}
	s.Stop()
	if !strings.Contains(testkit.Contents(t, s.Data), secret) {
		t.Fatal("the erasure was not interrupted")
	}
	verifies(t, s.Options)

	s.Restart()
	doctor.Do("GET /entries/1", nil).Want(401)
	s.Stop()
	checkDisk(t, s.Data)
	verifies(t, s.Options)
}

func TestAModelThatIsBehindAnErasureStillVerifies(t *testing.T) {
	t.Parallel()
	nats := testkit.StartNATS(t)
	idle := testkit.Start(t, testkit.Options{NATS: nats.URL})
	id := litter(idle)
	idle.Stop()

	admin := testkit.Start(t, testkit.Options{NATS: nats.URL}).Admin()
	admin.On(id, "POST /erase", JSON{"reason": "x"}).Want(200)
	admin.Do("POST /users/2/anonymise", JSON{"reason": "x"}).Want(200)
	if v := verify(t, idle.Options, events.Position{}); !v.OK || v.Models["entries"] == v.Seq {
		t.Errorf("verify says: %s", v)
	}
	idle.Restart()
	idle.Stop()
	checkDisk(t, idle.Data)
}
