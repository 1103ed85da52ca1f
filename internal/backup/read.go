package backup

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/state"
)

// File is a backup that has been verified.
type File struct {
	Head events.Position

	archive  *zip.ReadCloser
	manifest manifest
	// logins and users are the accounts that can sign in at the head.
	logins map[string]bool
	users  map[events.UserID]bool
}

// Open reads a whole backup, and checks its checksums, its chain and its head.
func Open(path string, progress func(stage string, done, total int64)) (*File, error) {
	archive, err := zip.OpenReader(path)
	if errors.Is(err, zip.ErrFormat) {
		return nil, fmt.Errorf("%s is not a Cadre backup, or is cut short", path)
	} else if err != nil {
		return nil, err
	}
	f := &File{archive: archive, logins: map[string]bool{}, users: map[events.UserID]bool{}}
	if err := f.verify(progress); err != nil {
		return nil, errors.Join(fmt.Errorf("%s cannot be restored: %w", path, err), archive.Close())
	}
	return f, nil
}

// Close closes the file.
func (f *File) Close() error { return f.archive.Close() }

func (f *File) verify(progress func(string, int64, int64)) error {
	m := &f.manifest
	if err := f.read(manifestFile, func(r io.Reader) error { return json.NewDecoder(r).Decode(m) }); err != nil || m.Format != formatName {
		return errors.Join(errors.New("it is not a Cadre backup"), err)
	}
	if m.Version > version {
		return fmt.Errorf("it is in format %d, which needs a newer version of Cadre", m.Version)
	}

	site := state.New()
	if err := f.read(eventsFile, func(r io.Reader) (err error) {
		f.Head, err = events.Scan(r, func(e *events.Event) error {
			progress("checking", int64(e.Seq), int64(m.Seq))
			return site.Apply(e)
		})
		return err
	}); err != nil {
		return err
	}
	if f.Head.Seq == 0 || f.Head != (events.Position{Seq: m.Seq, Hash: m.Hash}) {
		return fmt.Errorf("its events end at %d:%s, and should at %d:%s", f.Head.Seq, f.Head.Hash, m.Seq, m.Hash)
	}
	for id, user := range site.Users {
		if user.Login != "" && !user.Erased {
			f.logins[user.Login], f.users[events.UserID(id)] = true, true
		}
	}
	for _, u := range m.Uploads {
		if err := f.read(u.File, func(io.Reader) error { return nil }); err != nil {
			return err
		}
	}
	return f.credentials(func(accounts.Record) error { return nil })
}

// read passes one file of the archive to use, then reads the rest, since the checksum is compared at the end.
func (f *File) read(name string, use func(io.Reader) error) error {
	content, err := f.archive.Open(name)
	if err != nil {
		return err
	}
	if err = use(content); err == nil {
		_, err = io.Copy(io.Discard, content)
	}
	if err = errors.Join(err, content.Close()); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (f *File) credentials(visit func(accounts.Record) error) error {
	return f.read(credentialsFile, func(r io.Reader) error {
		for lines := json.NewDecoder(r); lines.More(); {
			var record accounts.Record
			if err := lines.Decode(&record); err != nil {
				return err
			}
			if err := visit(record); err != nil {
				return err
			}
		}
		return nil
	})
}

// Events passes the log's messages to load.
func (f *File) Events(progress func(stage string, done, total int64), load func(io.Reader) error) error {
	content, err := f.archive.Open(eventsFile)
	if err != nil {
		return err
	}
	info, err := content.Stat()
	if err == nil {
		err = load(&counted{Reader: content, report: func(done int64) { progress("restoring", done, info.Size()) }})
	}
	return errors.Join(err, content.Close())
}

// LoadRest stores the credentials and the uploads.
func (f *File) LoadRest(ctx context.Context, site Site) error {
	if err := f.credentials(func(r accounts.Record) error {
		// Someone who registered while the backup was made is not in its log, and their id will go to another.
		if r.Stray(f.logins, f.users, f.Head.Seq) {
			return nil
		}
		return site.Accounts.Load(ctx, r)
	}); err != nil {
		return err
	}
	if err := f.loadMarks(ctx, site.Marks); err != nil {
		return err
	}
	return f.loadUploads(ctx, site.JetStream)
}

type counted struct {
	io.Reader
	done   int64
	report func(done int64)
}

func (c *counted) Read(data []byte) (int, error) {
	n, err := c.Reader.Read(data)
	c.done += int64(n)
	c.report(c.done)
	return n, err
}
