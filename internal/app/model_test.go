package app_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"cadre/events"
)

// model is the site worked out afresh from its events, in the simplest way. It
// shares no code with the decision state, the read model or the permission rule.
type model struct {
	entries map[events.EntryID]modelEntry
	members map[modelMember]bool
}

type modelEntry struct {
	id, parent               events.EntryID
	author                   events.UserID
	group                    events.GroupID
	priority                 int
	permissions, title, body string
	deleted                  bool
}

type modelMember struct {
	user  events.UserID
	group events.GroupID
}

func take[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// after gives the model one event later, and leaves this one as it was.
func (m model) after(e *events.Event) model {
	next := model{map[events.EntryID]modelEntry{}, map[modelMember]bool{}}
	maps.Copy(next.entries, m.entries)
	maps.Copy(next.members, m.members)
	if e.Kind == "group.joined" || e.Kind == "group.left" {
		next.members[modelMember{e.User, e.Group}] = e.Kind == "group.joined"
	}
	if e.Entry == 0 {
		return next
	}
	entry := next.entries[e.Entry]
	entry.id = e.Entry
	take(&entry.parent, e.Data.Parent)
	take(&entry.author, e.Data.Author)
	take(&entry.group, e.Data.Group)
	take(&entry.priority, e.Data.Priority)
	if e.Data.Permissions != nil {
		entry.permissions = e.Data.Permissions.String()
	}
	if title, ok := e.Text["title"]; ok {
		entry.title = title.Value
	}
	switch e.Kind {
	case "entry.created", "entry.commented", "entry.edited":
		entry.body = e.Text["body"].Value
	case "entry.appended":
		entry.body += e.Text["body"].Value
	case "entry.deleted", "entry.restored":
		entry.deleted = e.Kind == "entry.deleted"
	}
	next.entries[e.Entry] = entry
	return next
}

func (m model) may(user events.UserID, letter byte, id events.EntryID) bool {
	e, exists := m.entries[id]
	if !exists {
		return false
	}
	in := func(register int) bool { return strings.IndexByte(e.permissions[5*register:][:5], letter) >= 0 }
	above := user != 0 && m.entries[e.parent].author == user
	member := m.members[modelMember{user, e.group}] || e.group == 1 && user != 0
	switch {
	case user != 0 && user == e.author:
		return in(0)
	case above || member:
		return above && in(1) || member && in(2)
	}
	return in(3) && (user != 0 || letter == 'r' || letter == 'a')
}

func (m model) rights(user events.UserID, id events.EntryID) string {
	return strings.Map(func(letter rune) rune {
		if m.may(user, byte(letter), id) {
			return letter
		}
		return '-'
	}, "cadre")
}

func (m model) sees(user events.UserID, id events.EntryID) bool {
	return m.may(user, 'r', id) && !m.entries[id].deleted
}

func (m model) opens(user events.UserID, id events.EntryID) bool {
	return m.sees(user, id) || m.may(user, 'r', id) && m.may(user, 'd', id)
}

func (m model) within(id, root events.EntryID) bool {
	return id == root || id != 0 && m.within(m.entries[id].parent, root)
}

func (m model) thread(user events.UserID, root events.EntryID) (ids []events.EntryID) {
	var children []modelEntry
	for _, e := range m.entries {
		if e.parent == root {
			children = append(children, e)
		}
	}
	slices.SortFunc(children, func(a, b modelEntry) int { return cmp.Or(b.priority-a.priority, int(a.id-b.id)) })
	for _, child := range children {
		if m.sees(user, child.id) {
			ids = append(ids, child.id)
		}
		ids = append(ids, m.thread(user, child.id)...)
	}
	return ids
}
