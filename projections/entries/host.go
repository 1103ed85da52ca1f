package entries

import (
	"context"
	"errors"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/octavia"
	"cadre/internal/state"
)

// host is the octavia.Site of one run: a snapshot, with the run's own writes laid
// over it. It gives entries unjudged, so nothing but the engine may be handed one.
type host struct {
	t       tables
	reads   state.Reads
	viewers map[access.UserID]access.Viewer
	written map[events.EntryID]whole
	write   func(context.Context, events.UserID, octavia.Write) (*events.Event, error)
	// scanned and searched are what locate and search have used of their limits.
	scanned, searched int
}

// whole is an entry with its text.
type whole struct {
	version
	text
}

const (
	selectGuarded = `SELECT ` + columns + `, ifnull((SELECT p.author FROM entries p WHERE p.id = entries.parent), 0)`
	selectTitled  = selectGuarded + `, title FROM entries `
)

func (e *whole) titledFields() []any { return append(fields(&e.Entry), &e.parentAuthor, &e.title) }

func newHost(v *View) *host {
	return &host{
		t: v.t, viewers: map[access.UserID]access.Viewer{v.viewer.User: v.viewer}, written: map[events.EntryID]whole{},
		reads: state.Reads{At: v.Seq, Entries: map[events.EntryID]bool{}, Lists: map[events.EntryID]bool{}},
	}
}

func (h *host) viewer(user access.UserID) (v access.Viewer, err error) {
	v, known := h.viewers[user]
	if !known {
		v, err = h.t.viewerAt(user, h.reads.At)
		h.viewers[user] = v
	}
	return v, err
}

// find gives an entry, deleted or not, and notes that the run depends on it.
func (h *host) find(id events.EntryID) (e whole, err error) {
	e, ok := h.written[id]
	if !ok {
		_, err = h.t.Row(selectGuarded+`, title, subtitle, body FROM entries WHERE id = ?`, []any{id}, append(e.titledFields(), &e.subtitle, &e.body)...)
	}
	// Rights depend on the parent's author.
	h.reads.Entries[id], h.reads.Entries[e.Parent] = true, true
	return e, err
}

func (h *host) Entry(_ context.Context, as access.UserID, id octavia.EntryID) (octavia.Entry, error) {
	e, err := h.find(events.EntryID(id))
	if err != nil || !e.exists() || e.Deleted() {
		return octavia.Entry{}, err
	}
	viewer, err := h.viewer(as)
	if err != nil {
		return octavia.Entry{}, err
	}
	found := octavia.Entry{
		ID: id, Parent: octavia.EntryID(e.Parent), Template: octavia.EntryID(e.Template),
		Title: e.title, Subtitle: e.subtitle, Body: e.body, Author: e.Author, Creator: e.Creator, Editor: e.Editor,
		Group: e.Group, Permissions: e.Permissions, Executable: octavia.Kind(e.Executable), Priority: int(e.Priority),
		Created: moment(e.Created), Date: moment(e.Date), Version: uint64(e.Version), Rights: e.guard().Rights(viewer),
	}
	switch e.Executable {
	case state.RunAsOwner:
		_, err = h.t.Row(`SELECT suspended OR erased_by IS NOT NULL FROM users WHERE id = ?`, []any{e.Author}, &found.AuthorSuspended)
	case state.Template, state.Function:
		found.Editor, err = h.voucher(e.Entry)
	}
	return found, err
}

// voucher gives who answers for a body as code: its editor, unless someone else has since made it
// this kind of code. Plain text that the editor saved may quote, or be merged with, anyone's lines.
func (h *host) voucher(e state.Entry) (access.UserID, error) {
	if e.Version == e.BodyVersion {
		return e.Editor, nil
	}
	promoter := e.Editor
	_, err := h.t.Row(`SELECT actor FROM revisions WHERE id = ?1 AND version >
		(SELECT max(version) FROM revisions WHERE id = ?1 AND version >= ?2 AND executable != ?3) ORDER BY version LIMIT 1`,
		[]any{e.ID, e.BodyVersion, int64(e.Executable)}, &promoter)
	if promoter != e.Editor {
		return 0, err
	}
	return e.Editor, err
}

func (h *host) Function(ctx context.Context, as access.UserID, title string) (octavia.Entry, error) {
	var id events.EntryID
	if _, err := h.t.Row(`SELECT id FROM entries WHERE executable != 0 AND executable = ? AND title = ? AND deleted_by = 0 ORDER BY id LIMIT 1`,
		[]any{state.Function, title}, &id); err != nil {
		return octavia.Entry{}, err
	}
	if _, changed := h.written[id]; changed {
		id = 0
	}
	for _, e := range h.written {
		if e.Executable == state.Function && e.title == title && !e.Deleted() {
			id = e.ID
		}
	}
	if id == 0 || title == "" {
		h.reads.Any = true
		return octavia.Entry{}, nil
	}
	return h.Entry(ctx, as, octavia.EntryID(id))
}

func (h *host) UserName(_ context.Context, user access.UserID) (name string, err error) {
	if user == access.Anonymous {
		return "Anonymous", nil
	}
	_, err = h.t.Row(`SELECT `+displayName+` FROM users WHERE id = ?`, []any{user}, &name)
	return name, err
}

func (h *host) Write(ctx context.Context, as access.UserID, w octavia.Write) (octavia.EntryID, error) {
	if h.write == nil {
		return 0, errors.New("a run that only views has tried to write")
	}
	event, err := h.write(ctx, as, w)
	if err != nil {
		return 0, err
	}
	e, err := h.find(event.Entry)
	if err != nil {
		return 0, err
	}
	e.Entry, e.text = e.Apply(event), e.apply(event)
	parent, err := h.find(e.Parent)
	e.parentAuthor = parent.Author
	h.written[event.Entry] = e
	return octavia.EntryID(event.Entry), err
}
