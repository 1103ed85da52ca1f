package backup

import (
	"context"
	"encoding/json"
	"io"
	"io/fs"

	"cadre/internal/marks"
)

// marksFile may be absent.
const marksFile = "marks.jsonl"

func writeMarks(ctx context.Context, store *marks.Store, w io.Writer) error {
	lines := json.NewEncoder(w)
	return store.Dump(ctx, func(r marks.Record) error { return lines.Encode(r) })
}

func (f *File) loadMarks(ctx context.Context, store *marks.Store) error {
	if _, err := fs.Stat(f.archive, marksFile); err != nil {
		return nil
	}
	return f.read(marksFile, func(r io.Reader) (err error) {
		for lines := json.NewDecoder(r); err == nil && lines.More(); {
			var record marks.Record
			if err = lines.Decode(&record); err == nil && f.users[record.User] {
				err = store.Load(ctx, record, f.Head.Seq)
			}
		}
		return err
	})
}
