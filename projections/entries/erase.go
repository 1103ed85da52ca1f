package entries

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/sqlite"
	"cadre/internal/state"
)

// textFields are an entry's texts, in the order of their columns and of their bits in a fieldSet.
var textFields = []events.Field{events.Title, events.Subtitle, events.Body}

type fieldSet int

func setOf(fields []events.Field) (set fieldSet) {
	for i, field := range textFields {
		if slices.Contains(fields, field) {
			set |= 1 << i
		}
	}
	return set
}

func (set fieldSet) list() (fields []events.Field) {
	for i, field := range textFields {
		if set&(1<<i) != 0 {
			fields = append(fields, field)
		}
	}
	return fields
}

// eraseText blanks the revisions that an erasure names, and all that was derived
// from them. On a replay they are blank already, which comes to the same.
func (t tables) eraseText(e *events.Event) error {
	for _, target := range e.Data.Erased {
		if err := t.Exec(`UPDATE revisions SET erased = erased | ?1,
			title = iif(?1 & 1, '', title), subtitle = iif(?1 & 2, '', subtitle), body = iif(?1 & 4, '', body)
			WHERE version = ?2 AND id = ?3`, setOf(target.Fields), target.Seq, e.Entry); err != nil {
			return err
		}
	}
	before, err := t.entryAt(e.Entry, forever)
	if err != nil {
		return err
	} else if before.ID == 0 {
		return fmt.Errorf("there is no entry %d", e.Entry)
	}
	left, err := t.textAt(e.Entry, forever)
	if err != nil {
		return err
	}
	if err := t.revise(before, left, e); err != nil {
		return err
	}
	if err := t.rekeyPlaces(e.Entry); err != nil {
		return err
	}
	return t.Scrub()
}

// rekeyPlaces works out anew the sort keys, which are made from titles, of all the places that an entry has had.
func (t tables) rekeyPlaces(id events.EntryID) error {
	var all [][3]int64
	var row [3]int64
	if err := t.Each(`SELECT p.parent, p.rank, p.since FROM revisions r CROSS JOIN places p
		ON p.parent = r.parent AND p.rank = -r.priority AND p.entry = r.id AND p.since = r.version WHERE r.id = ?`,
		[]any{id}, []any{&row[0], &row[1], &row[2]}, func() bool {
			all = append(all, row)
			return true
		}); err != nil {
		return err
	}
	for _, place := range all {
		title, err := t.titleAt(id, events.Seq(place[2]))
		if err != nil {
			return err
		}
		if err := t.Exec(`UPDATE places SET title_key = ? WHERE parent = ? AND rank = ? AND since = ? AND entry = ?`,
			titleKey(title), place[0], place[1], place[2], id); err != nil {
			return err
		}
	}
	return nil
}

func (t tables) eraseUser(e *events.Event) error {
	if err := t.revoke(e, e.Data.Login); err != nil {
		return err
	}
	if err := t.Exec(`UPDATE users SET name = '', name_key = '', display_name = '', login = '', erased_by = ? WHERE id = ?`, e.Seq, e.User); err != nil {
		return err
	}
	return t.Scrub()
}

// Written lists an entry's events up to a position, with which texts each has and none of the text.
func (s *Store) Written(ctx context.Context, id events.EntryID, at events.Seq) (all []state.Written, err error) {
	if err := s.catchUp(ctx, at); err != nil {
		return nil, err
	}
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		var w state.Written
		var set, erased fieldSet
		var files string
		return tx.Each(`SELECT version, (title IS NOT NULL) + 2 * (subtitle IS NOT NULL) + 4 * (body IS NOT NULL),
			erased, kind = ?, ifnull(octet_length(body), 0),
			(SELECT ifnull(group_concat(file, ' '), '') FROM attachments a WHERE a.version = revisions.version)
			FROM revisions WHERE id = ? AND version <= ? ORDER BY version`,
			[]any{events.EntryAppended, id, at}, []any{&w.Seq, &set, &erased, &w.Appended, &w.BodySize, &files}, func() bool {
				w.Fields, w.Erased, w.Files = set.list(), erased.list(), strings.Fields(files)
				all = append(all, w)
				return true
			})
	})
	return all, err
}

func (s *Store) catchUp(ctx context.Context, at events.Seq) error {
	if err := s.Wait(ctx, at); err != nil {
		return fault.Wrap(err, fault.Unavailable, "the server has not caught up with the log")
	}
	return nil
}
