package app_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/app"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

func TestARestoredSiteHasItsPeopleAndUploadsAndResetsOldClients(t *testing.T) {
	t.Parallel()
	engine := clickhouse.Start(t)
	s := testkit.Start(t, testkit.Options{ClickHouse: engine.DSN()})
	ann := s.User("ann")
	thread := ann.Post(testkit.General, "kept").ID
	picture := bytes.Repeat([]byte{0, 1, 255}, 100_000)
	onStream(t, s.Options, func(js jetstream.JetStream, _ jetstream.Stream) error {
		store, err := js.CreateObjectStore(t.Context(), jetstream.ObjectStoreConfig{Bucket: "cadre-uploads"})
		testkit.Check(t, err)
		_, err = store.PutBytes(t.Context(), "../a picture", picture)
		return err
	})
	early := ann.List(thread, "thread")
	file := backUp(t, s.Options)
	ann.Post(thread, "lost with the old site")
	late := ann.List(thread, "thread")
	s.Stop()

	// ClickHouse is ahead of the backup. It is brought back only when the operator says so.
	restored := restore(t, file, testkit.Options{ClickHouse: engine.DSN()})
	restored.Admin().Do("GET /audit", nil).Want(503, "cadre replay audit")
	replay(t, restored.Options, "audit")
	ann = ann.At(t, restored.URL)
	ann.SignIn("ann").Post(thread, "new")
	for _, request := range []JSON{{"after": early.Seq}, {"after": late.Seq, "epoch": late.Epoch}} {
		socket := ann.Dial()
		request["op"], request["entry"] = "watch", thread
		if socket.Send(request); socket.Next().Type != "reset" {
			t.Errorf("%v was not reset", request)
		}
	}
	onStream(t, restored.Options, func(js jetstream.JetStream, _ jetstream.Stream) error {
		store, err := js.ObjectStore(t.Context(), "cadre-uploads")
		testkit.Check(t, err)
		got, err := store.GetBytes(t.Context(), "../a picture")
		if !bytes.Equal(got, picture) {
			t.Error("the upload changed")
		}
		return err
	})
	head := verifies(t, restored.Options)

	restored.Stop()
	if _, err := app.Restore(t.Context(), optionsOf(t, restored.Options), file, quietly); !errors.Is(err, events.ErrNotEmpty) {
		t.Errorf("a restore over a site gives %v", err)
	}
	if verifies(t, restored.Options) != head {
		t.Error("the refused restore changed the site")
	}
}

func TestSomeoneWhoRegistersDuringABackupCannotSignInAsTheirIDsNextHolder(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	var late *testkit.Client
	file := filepath.Join(t.TempDir(), "file")
	task(t, s.Options, func(a *app.App) error {
		_, err := a.Backup(t.Context(), file, func(string, int64, int64) {
			if late == nil {
				late = s.User("late")
			}
		})
		return err
	})
	restored := restore(t, file, testkit.Options{})
	if next := restored.User("next"); next.ID != late.ID {
		t.Fatalf("the id %d was not given out again", late.ID)
	}
	late.At(t, restored.URL).Do("GET /entries/1", nil).Want(401)
}

// repack gives a backup with one of its files changed, and right checksums.
func repack(t *testing.T, path, name string, change func(string) string) []byte {
	archive, err := zip.OpenReader(path)
	testkit.Check(t, err)
	var out bytes.Buffer
	packer := zip.NewWriter(&out)
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		testkit.Check(t, err)
		if file.Name == name {
			content = []byte(change(string(content)))
		}
		w, err := packer.Create(file.Name)
		testkit.Check(t, err)
		_, err = w.Write(content)
		testkit.Check(t, err)
	}
	testkit.Check(t, errors.Join(packer.Close(), archive.Close()))
	return out.Bytes()
}

func TestABadBackupIsRefusedAndLeavesNothing(t *testing.T) {
	t.Parallel()
	site, _, _ := written(t, testkit.Options{})
	path := backUp(t, site)
	whole, err := os.ReadFile(path)
	testkit.Check(t, err)
	flipped := bytes.Clone(whole)
	flipped[len(flipped)/2] ^= 1
	replace := func(from, to string) func(string) string {
		return func(s string) string { return strings.Replace(s, from, to, 1) }
	}
	for cause, content := range map[string][]byte{
		"not a Cadre backup":     []byte("hello"),
		"cut short":              whole[:len(whole)-30],
		"cannot be restored":     flipped,
		"body does not match":    repack(t, path, "events.jsonl", replace("post number 10.", "post number 11.")),
		"should at":              repack(t, path, "events.jsonl", func(s string) string { return s[:strings.LastIndex(s[:len(s)-1], "\n")+1] }),
		"needs a newer version":  repack(t, path, "manifest.json", replace(`"version":1`, `"version":2`)),
		`there is no bucket "x"`: repack(t, path, "credentials.jsonl", replace("cadre-sessions", "x")), // found only while loading
	} {
		file, data := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "data")
		testkit.Check(t, os.WriteFile(file, content, 0o600))
		if _, err := app.Restore(t.Context(), optionsOf(t, testkit.Options{Data: data}), file, quietly); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error about %q", err, cause)
		}
		if _, err := os.Stat(data); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("after %q the data folder is there", cause)
		}
	}
}

func TestARestoreThatIsCutShortLeavesNoSite(t *testing.T) {
	t.Parallel()
	site, _, head := written(t, testkit.Options{})
	file := backUp(t, site)
	target := testkit.Options{Data: t.TempDir(), NATS: testkit.StartNATS(t).URL}
	conn, err := nats.Connect(target.NATS)
	testkit.Check(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	testkit.Check(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := app.Restore(ctx, optionsOf(t, target), file, func(stage string, _, _ int64) {
		if stage == "restoring" {
			cancel()
		}
	}); err == nil {
		t.Fatal("the restore was not cut short")
	}
	for name := range js.StreamNames(t.Context()).Name() {
		t.Errorf("the stream %s is left", name)
	}

	// A kill cannot clean up. Losing the connection has the same effect.
	archive, err := zip.OpenReader(file)
	testkit.Check(t, err)
	dump, err := fs.ReadFile(archive, "events.jsonl")
	testkit.Check(t, errors.Join(err, archive.Close()))
	if events.Load(t.Context(), js, 1, bytes.NewReader(dump), func(*events.Log) error {
		conn.Close()
		return errors.New("killed")
	}) == nil {
		t.Fatal("the load was not cut short")
	}
	if _, err := app.Open(t.Context(), optionsOf(t, target)); err == nil || !strings.Contains(err.Error(), "restore of this site did not finish") {
		t.Errorf("a half-restored site opens with %v", err)
	}
	if v := verify(t, restore(t, file, target).Options, head); !v.OK {
		t.Errorf("verify says: %s", v)
	}
}
