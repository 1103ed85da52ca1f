// Package search finds entries by their words. Its index only proposes
// candidates: each is then judged, matched and ranked on the text that the
// entries model shows the viewer now. So a result never depends on what they
// cannot read, nor on an index that is behind.
package search

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cadre/events"
	"cadre/internal/sqlite"
)

// The schema's text is its version. Raise the number when the keys change.
const schema = `-- 1
	CREATE TABLE position (seq INTEGER NOT NULL, hash TEXT NOT NULL);
	INSERT INTO position VALUES (0, '');
	-- What each event added to an entry's present text.
	CREATE TABLE pieces (entry INTEGER, field TEXT, seq INTEGER, text TEXT NOT NULL, PRIMARY KEY (entry, field, seq));
	CREATE VIRTUAL TABLE words USING fts5(keys, content='', contentless_delete=1, detail=none, tokenize=ascii);
	CREATE VIRTUAL TABLE vocabulary USING fts5vocab(words, instance)`

var fields = []events.Field{events.Title, events.Subtitle, events.Body}

// Index is the read model. It is safe for concurrent use.
type Index struct {
	db *sqlite.DB
}

// Open opens the index at path.
func Open(ctx context.Context, path string) (*Index, error) {
	db, err := sqlite.Open(ctx, path, schema)
	return &Index{db}, err
}

// Close closes the file.
func (x *Index) Close() error { return x.db.Close() }

// Replace swaps in the index that was built at sqlite.Staged of this one's path.
func (x *Index) Replace(ctx context.Context, prepare func() error) error {
	return x.db.Replace(ctx, prepare)
}

// Position is the last event that the index holds.
func (x *Index) Position(ctx context.Context) (at events.Position, err error) {
	err = x.db.Read(ctx, func(tx *sqlite.Tx) (err error) {
		at, err = position(tx)
		return err
	})
	return at, err
}

func position(tx *sqlite.Tx) (at events.Position, err error) {
	_, err = tx.Row(`SELECT seq, hash FROM position`, nil, &at.Seq, &at.Hash)
	return at, err
}

// Apply stores a batch of events and the position after it in one transaction.
func (x *Index) Apply(ctx context.Context, batch []*events.Event) error {
	return x.db.Write(ctx, func(tx *sqlite.Tx) error {
		at, err := position(tx)
		if err != nil {
			return err
		}
		changed, erased := map[events.EntryID]bool{}, false
		for _, e := range batch {
			if e.Seq <= at.Seq {
				continue
			} else if e.Seq != at.Seq+1 {
				return fmt.Errorf("event %d cannot follow event %d", e.Seq, at.Seq)
			}
			if touched, err := store(tx, e); err != nil {
				return fmt.Errorf("event %d (%s): %w", e.Seq, e.Kind, err)
			} else if touched {
				changed[e.Entry] = true
			}
			at, erased = e.Position(), erased || e.Kind == events.EntryErased
		}
		for _, id := range slices.Sorted(maps.Keys(changed)) {
			if err := file(tx, id); err != nil {
				return fmt.Errorf("entry %d: %w", id, err)
			}
		}
		if erased {
			// Until its segments are merged, FTS5 only marks a row's words as deleted.
			if err := cmp.Or(tx.Exec(`INSERT INTO words (words) VALUES ('optimize')`), tx.Scrub()); err != nil {
				return err
			}
		}
		return tx.Exec(`UPDATE position SET seq = ?, hash = ?`, at.Seq, at.Hash)
	})
}

// store keeps an event's texts, and reports whether it had any to keep or to erase.
func store(tx *sqlite.Tx, e *events.Event) (touched bool, err error) {
	if e.Entry == 0 {
		return false, nil
	}
	replaces := e.Kind == events.EntryEdited || e.Kind == events.EntryDirected
	for _, field := range fields {
		text, ok := e.Text[field]
		if touched = touched || ok; ok && replaces {
			err = cmp.Or(err, tx.Exec(`DELETE FROM pieces WHERE entry = ? AND field = ?`, e.Entry, field))
		}
		if text.Value != "" {
			err = cmp.Or(err, tx.Exec(`INSERT INTO pieces VALUES (?, ?, ?, ?)`, e.Entry, field, e.Seq, text.Value))
		}
	}
	for _, target := range e.Data.Erased {
		for _, field := range target.Fields {
			touched, err = true, cmp.Or(err, tx.Exec(`DELETE FROM pieces WHERE entry = ? AND field = ? AND seq = ?`, e.Entry, field, target.Seq))
		}
	}
	return touched, err
}

// Prose has about one different word in bytesPerKey bytes, and seldom more than usualKeys.
const bytesPerKey, usualKeys = 8, 1000

// file puts an entry under the keys of its whole text, since an append may finish a word.
func file(tx *sqlite.Tx, id events.EntryID) error {
	var whole strings.Builder
	var field, last, text string
	if err := tx.Each(`SELECT field, text FROM pieces WHERE entry = ? ORDER BY field, seq`, []any{id}, []any{&field, &text}, func() bool {
		if field != last {
			whole.WriteByte('\n')
		}
		whole.WriteString(text)
		last = field
		return true
	}); err != nil {
		return err
	}
	set := make(map[string]bool, min(whole.Len()/bytesPerKey, usualKeys))
	keys(set, tokens(whole.String()))
	return tx.Exec(`INSERT OR REPLACE INTO words (rowid, keys) VALUES (?, ?)`, id, strings.Join(slices.AppendSeq(make([]string, 0, len(set)), maps.Keys(set)), " "))
}

// candidates gives up to limit entries below an id that may match, newest first.
func (x *Index) candidates(ctx context.Context, expression string, below events.EntryID, limit int) (ids []events.EntryID, err error) {
	err = x.db.Read(ctx, func(tx *sqlite.Tx) error {
		var id int64
		return tx.Each(`SELECT rowid FROM words WHERE words MATCH ? AND rowid < ? ORDER BY rowid DESC LIMIT ?`,
			[]any{expression, below, limit}, []any{&id}, func() bool {
				ids = append(ids, events.EntryID(id))
				return true
			})
	})
	return ids, err
}
