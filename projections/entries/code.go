package entries

import (
	"context"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/sqlite"
	"cadre/internal/state"
)

// maxTemplates is how many a picker offers.
const maxTemplates = 500

func moment(milliseconds int64) time.Time { return time.UnixMilli(milliseconds).UTC() }

// Title gives an entry's title at a position, unjudged, for the committer to keep functions apart.
func (s *Store) Title(ctx context.Context, id events.EntryID, at events.Seq) (title string, err error) {
	if err := s.catchUp(ctx, at); err != nil {
		return "", err
	}
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		title, err = tables{Tx: tx}.titleAt(id, at)
		return err
	})
	return title, err
}

// Template is one that the viewer may use. Its Title is empty if they may not read it.
type Template struct {
	ID    events.EntryID
	Title string
}

// Templates lists the templates that the viewer may use, oldest first.
func (v *View) Templates() (all []Template, err error) {
	var e whole
	err = v.t.Each(selectTitled+`INDEXED BY code WHERE executable != 0 AND executable = ? AND deleted_by = 0 ORDER BY id`,
		[]any{state.Template}, e.titledFields(), func() bool {
			if rights := e.guard().Rights(v.viewer); rights.Has(access.Append | access.Read) {
				all = append(all, Template{e.ID, e.title})
			} else if rights.Has(access.Append) {
				all = append(all, Template{ID: e.ID})
			}
			return len(all) < maxTemplates
		})
	return all, err
}

// Demotion is the event that made code plain text, though nobody asked for that.
type Demotion struct {
	Kind events.Kind
	// Was is what it had been, as a value of executable.
	Was   int
	Actor events.UserID
	// ByScript says that it was an edit which a script made.
	ByScript bool
}

// Demotion says why an entry is no longer code. It gives nil if it never was, if
// the viewer could not read it then, or if its author has changed it since.
func (v *View) Demotion(id events.EntryID) (*Demotion, error) {
	var code, reset revision
	if found, err := v.t.Row(selectRevisions+`INDEXED BY past_code WHERE id = ? AND executable != 0 ORDER BY version DESC LIMIT 1`,
		[]any{id}, code.fields()...); !found {
		return nil, err
	}
	if found, err := v.t.Row(selectRevisions+`WHERE id = ? AND version > ? ORDER BY version LIMIT 1`, []any{id, code.Version}, reset.fields()...); !found {
		return nil, err
	}
	now, err := v.open(id, 0)
	asked := reset.kind == events.EntryDirected && (code.Executable != state.RunAsOwner || reset.Author == code.Author)
	if err != nil || asked || !code.guard().Opens(v.viewer) || !reset.guard().Opens(v.viewer) {
		return nil, err
	}
	if seen, err := v.t.Row(`SELECT 1 FROM revisions WHERE id = ? AND version > ? AND actor = ?`, []any{id, reset.Version, now.Author}, new(int)); seen || err != nil {
		return nil, err
	}
	return &Demotion{reset.kind, int(code.Executable), reset.actor, reset.kind == events.EntryEdited && reset.Editor != reset.actor}, nil
}
