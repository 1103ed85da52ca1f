package entries

import (
	"context"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/sqlite"
	"cadre/internal/uploads"
)

// attach notes the uploads that an event's body links to. A file belongs for good
// to the first entry in which its uploader links to it, so that quoting a link publishes nothing.
func (t tables) attach(e *events.Event) error {
	if e.Kind == events.EntryErased {
		return nil
	}
	for _, file := range e.Data.Files {
		home, err := t.homeOf(file)
		if err == nil && (home == e.Entry || home == 0 && uploads.Owner(file) == e.Sender()) {
			err = t.Exec(`INSERT INTO attachments VALUES (?, ?, ?)`, file, e.Seq, e.Entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t tables) homeOf(file string) (home events.EntryID, err error) {
	_, err = t.Row(`SELECT entry FROM attachments WHERE file = ? LIMIT 1`, []any{file}, &home)
	return home, err
}

// Attached reports whether an upload has ever belonged to an entry.
func (s *Store) Attached(ctx context.Context, file string) (attached bool, err error) {
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		home, err := tables{Tx: tx}.homeOf(file)
		attached = home != 0
		return err
	})
	return attached, err
}

// CheckFile refuses an upload unless the viewer may see a version of its entry
// that links to it. One with no entry yet is its uploader's alone.
func (v *View) CheckFile(file string) error {
	home, err := v.t.homeOf(file)
	switch {
	case err != nil:
		return err
	case home == 0 && v.viewer.User != 0 && uploads.Owner(file) == v.viewer.User:
		return nil
	}
	if _, err := v.open(home, 0); fault.Is(err, fault.NotFound) {
		return uploads.ErrNoFile
	} else if err != nil {
		return err
	}
	var r revision
	var links, holds, shown bool
	if err := v.t.Each(`SELECT `+columns+`, parent_author, kind, actor, erased,
			EXISTS (SELECT 1 FROM attachments a WHERE file = ?1 AND a.version = revisions.version)
		FROM revisions WHERE id = ?2 AND version >= (SELECT min(version) FROM attachments WHERE file = ?1) ORDER BY version`,
		[]any{file, home}, append(r.fields(), &links), func() bool {
			holds = holds && r.kind != events.EntryEdited || links && r.erased&setOf([]events.Field{events.Body}) == 0
			shown = holds && r.guard().Opens(v.viewer)
			return !shown
		}); err != nil || shown || holds {
		return err
	}
	return uploads.ErrNoFile
}
