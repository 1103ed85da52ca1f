package entries

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// The queries in this file and in timeline.go are for auditors, who see the
// facts of every entry, and its text only as any other viewer would.

// CheckAuditor refuses a viewer who may not see the audit log.
func (v *View) CheckAuditor() error {
	if !v.viewer.In(access.Auditors) {
		return fault.New(fault.Forbidden, "only auditors may see the audit log")
	}
	return nil
}

// Subtree gives the ids of an entry and of all that is under it now.
func (v *View) Subtree(id events.EntryID) (ids []int64, err error) {
	if err := v.CheckAuditor(); err != nil {
		return nil, err
	}
	var next int64
	err = v.t.Each(`WITH RECURSIVE under(id) AS (VALUES (?) UNION ALL SELECT entry FROM under JOIN places ON parent = under.id AND until = ?)
		SELECT id FROM under`, []any{id, int64(forever)}, []any{&next}, func() bool {
		ids = append(ids, next)
		return true
	})
	return ids, err
}

// Discloses reports whether the viewer may see the version that an entry's event
// made, and which of that event's texts have been erased.
func (v *View) Discloses(seq events.Seq) (may bool, erased []events.Field, err error) {
	var then revision
	found, err := v.t.Row(selectRevisions+`WHERE version = ?`, []any{seq}, then.fields()...)
	if !found || !then.guard().Opens(v.viewer) {
		return false, then.erased.list(), err
	}
	now, err := v.t.versionAt(then.ID, v.Seq)
	return now.guard().Opens(v.viewer), then.erased.list(), err
}

// Title gives an entry's title, or the empty string if the viewer cannot read it.
func (v *View) Title(id events.EntryID) (string, error) {
	now, err := v.t.versionAt(id, v.Seq)
	if err != nil || !now.guard().Opens(v.viewer) {
		return "", err
	}
	return v.t.titleAt(id, v.Seq)
}

// Facts is an entry's properties at some position.
type Facts struct {
	Parent      events.EntryID `json:"parent"`
	Group       events.GroupID `json:"group"`
	Author      events.UserID  `json:"author"`
	Template    events.EntryID `json:"template"`
	Executable  int            `json:"executable"`
	Permissions string         `json:"permissions"`
	Priority    int            `json:"priority"`
	Size        int            `json:"size" doc:"Of the body, in bytes"`
	Deleted     bool           `json:"deleted"`
	Held        bool           `json:"held"`
	// Text is nil if the viewer may not see that version.
	Text *Text `json:"text,omitempty"`
}

// Text is what people wrote in an entry.
type Text struct {
	Title    string `json:"title"`
	Subtitle string `json:"subtitle"`
	Body     string `json:"body"`
}

// Facts gives an entry as it was at a position, or nil if it did not exist.
func (v *View) Facts(id events.EntryID, at events.Seq) (*Facts, error) {
	if err := v.CheckAuditor(); err != nil {
		return nil, err
	}
	e, err := v.t.entryAt(id, at)
	if err != nil || e.ID == 0 {
		return nil, err
	}
	facts := &Facts{
		Parent: e.Parent, Group: e.Group, Author: e.Author, Template: e.Template, Executable: int(e.Executable),
		Permissions: e.Permissions.String(), Priority: int(e.Priority), Size: int(e.Size), Deleted: e.Deleted(), Held: e.Held,
	}
	was, err := v.text(id, at)
	if fault.Is(err, fault.NotFound) {
		return facts, nil
	}
	facts.Text = &Text{was.title, was.subtitle, was.body}
	return facts, err
}
