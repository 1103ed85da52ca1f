// Package backup is the file that holds a whole site: a zip archive whose format docs/history.md gives.
package backup

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/marks"
	"cadre/internal/uploads"
)

const (
	formatName = "cadre-backup"
	version    = 1

	manifestFile    = "manifest.json"
	eventsFile      = "events.jsonl"
	credentialsFile = "credentials.jsonl"
)

type manifest struct {
	Format  string     `json:"format"`
	Version int        `json:"version"`
	Made    time.Time  `json:"made"`
	Seq     events.Seq `json:"seq"`
	Hash    string     `json:"hash"`
	Uploads []upload   `json:"uploads"`
}

// Site is where a site's truth is kept.
type Site struct {
	Log       *events.Log
	Accounts  *accounts.Accounts
	Marks     *marks.Store
	Uploads   *uploads.Store
	JetStream jetstream.JetStream
}

// Write makes the file at path, and gives the head of the log in it. The site may be serving.
func Write(ctx context.Context, path string, site Site, progress func(stage string, done, total int64)) (head events.Position, err error) {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.part")
	if err != nil {
		return head, err
	}
	archive := zip.NewWriter(file)
	if head, err = write(ctx, archive, site, progress); err == nil {
		err = errors.Join(archive.Close(), file.Sync())
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return head, errors.Join(fmt.Errorf("write %s: %w", path, err), os.Remove(file.Name()))
	}
	return head, nil
}

// write takes the log first. What an event refers to is stored before the event,
// so all that the copied events need is there when the rest is taken. The exception
// is the hash of a password that is changed meanwhile, so hashes are also taken before.
func write(ctx context.Context, archive *zip.Writer, site Site, progress func(string, int64, int64)) (head events.Position, err error) {
	m := manifest{Format: formatName, Version: version, Made: time.Now().UTC()}
	add := func(name string, fill func(io.Writer) error) error {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: m.Made})
		if err != nil {
			return err
		}
		return fill(w)
	}
	earlier, err := site.Accounts.Hashes(ctx)
	if err != nil {
		return head, err
	}
	if err := add(eventsFile, func(w io.Writer) (err error) {
		head, err = site.Log.Dump(ctx, w, func(done, total events.Seq) { progress("copying", int64(done), int64(total)) })
		return err
	}); err != nil {
		return head, err
	}
	if err := add(credentialsFile, func(w io.Writer) error {
		lines := json.NewEncoder(w)
		return site.Accounts.Dump(ctx, earlier, func(r accounts.Record) error { return lines.Encode(r) })
	}); err != nil {
		return head, err
	}
	if err := add(marksFile, func(w io.Writer) error { return writeMarks(ctx, site.Marks, w) }); err != nil {
		return head, err
	}
	if m.Uploads, err = writeUploads(ctx, site.Uploads, add); err != nil {
		return head, err
	}
	m.Seq, m.Hash = head.Seq, head.Hash
	return head, add(manifestFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(m) })
}
