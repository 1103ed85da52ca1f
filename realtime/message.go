package realtime

import (
	"bytes"
	"encoding/json"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// message is anything that the server sends.
type message struct {
	Type   string         `json:"type"`
	Watch  events.EntryID `json:"watch,omitempty"`
	Seq    events.Seq     `json:"seq,omitempty"`
	Kind   events.Kind    `json:"kind,omitempty"`
	Entry  *entries.Entry `json:"entry,omitempty"`
	ID     events.EntryID `json:"id,omitempty"`
	Parent events.EntryID `json:"parent,omitempty"`
	User   events.UserID  `json:"user,omitempty"`
	Name   string         `json:"name,omitempty"`
	Unread *int           `json:"unread,omitempty"`
	Code   fault.Code     `json:"code,omitempty"`
	Detail string         `json:"detail,omitempty"`
}

// line encodes a message, with no line end.
func (m message) line() []byte { return encode(m) }

func encode(m any) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(m) // only a time past the year 9999 could fail, and no event has one
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

func refusal(watch events.EntryID, err error) []byte {
	refused := fault.From(err)
	return message{Type: "error", Watch: watch, Code: refused.Code, Detail: refused.Message}.line()
}

// audiences encodes a change once for each distinct effect, however many sockets share it.
type audiences struct {
	change *entries.Change
	// known is searched from its end, since one root's watches come together and have few effects.
	known []audience
}

type audience struct {
	root   events.EntryID
	effect entries.Effect
	line   []byte
}

// message gives what the change means for a watch, and the line that says so.
func (a *audiences) message(root events.EntryID, viewer access.Viewer) (entries.Effect, []byte, error) {
	effect, err := a.change.Effect(root, viewer)
	if err != nil || effect.Verdict == entries.Silent {
		return entries.Effect{}, nil, err
	}
	for i := len(a.known) - 1; i >= 0 && a.known[i].root == root; i-- {
		if a.known[i].effect == effect {
			return effect, a.known[i].line, nil
		}
	}

	m := message{Type: "reset", Watch: root, Seq: a.change.Seq}
	switch effect.Verdict {
	case entries.Show:
		entry, err := a.change.Entry(viewer)
		if err != nil {
			return entries.Effect{}, nil, err
		}
		m.Type, m.Kind, m.Entry = "entry", a.change.Kind, &entry
	case entries.Gone:
		m.Type, m.ID = "gone", effect.Entry
	}
	line := m.line()
	a.known = append(a.known, audience{root, effect, line})
	return effect, line, nil
}
