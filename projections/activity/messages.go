package activity

import (
	"cmp"
	"slices"

	"cadre/events"
)

// Conversation is all the messages between the viewer and one other user.
type Conversation struct {
	With events.UserID
	// Last is the newest that the viewer can read.
	Last Post
	// Unread says that the other has written since the viewer last looked.
	Unread bool
}

// Conversations gives up to limit of the viewer's conversations whose last message
// is before a position, or with 0 the latest, and whether there are more.
func (v *View) Conversations(before events.Seq, limit int) (all []Conversation, more bool, err error) {
	var n node
	var other events.UserID
	seen := map[events.UserID]bool{}
	err = v.t.Each(`SELECT `+nodeColumns+`, other FROM messages m CROSS JOIN nodes ON id = entry WHERE user = ? ORDER BY m.seq DESC`,
		[]any{v.viewer}, append(n.fields(), &other), func() bool {
			if seen[other] || !v.site.Lists(n.guard) {
				return true
			}
			if seen[other] = true; n.seq < cmp.Or(before, forever) {
				all = append(all, Conversation{other, Post{n.id, n.seq}, n.guard.Author != v.viewer && n.seq > v.marks.Conversations.Of(other)})
			}
			return len(all) <= limit
		})
	return all[:min(len(all), limit)], len(all) > limit, err
}

// Messages gives, oldest first, the last limit messages of a conversation before
// a position, or with 0 of all, and whether there are earlier ones.
func (v *View) Messages(with events.UserID, before events.Seq, limit int) (all []Post, more bool, err error) {
	var n node
	err = v.t.Each(`SELECT `+nodeColumns+` FROM messages m CROSS JOIN nodes ON id = entry WHERE user = ? AND other = ? AND m.seq < ? ORDER BY m.seq DESC`,
		[]any{v.viewer, with, cmp.Or(before, forever)}, n.fields(), func() bool {
			if v.site.Lists(n.guard) {
				all = append(all, Post{n.id, n.seq})
			}
			return len(all) <= limit
		})
	all, more = all[:min(len(all), limit)], len(all) > limit
	slices.Reverse(all)
	return all, more, err
}

// Correspondent gives the other person of one of the viewer's messages, and its position. For any other entry it gives 0.
func (v *View) Correspondent(id events.EntryID) (with events.UserID, seq events.Seq, err error) {
	n, err := v.t.node(id)
	if err == nil && n.mail && v.site.Lists(n.guard) {
		_, err = v.t.Row(`SELECT other, seq FROM messages WHERE user = ? AND seq = ?`, []any{v.viewer, n.seq}, &with, &seq)
	}
	return with, seq, err
}
