package entries

import (
	"context"

	"cadre/events"
	"cadre/internal/access"
)

// Draft is a reply that someone is typing.
type Draft struct {
	// Seq is the position at which it was judged.
	Seq    events.Seq
	Writer User
	// Under is the entry that it answers, and all that one's ancestors.
	Under         []events.EntryID
	parent, reply access.Guard
}

// ShownTo reports whether a viewer could read the reply, and the entry that it answers.
func (d Draft) ShownTo(v access.Viewer) bool { return d.parent.Lists(v) && d.reply.Lists(v) }

// Draft describes the reply that a user would make. Its Under is empty if they may make none.
func (s *Store) Draft(ctx context.Context, user events.UserID, parent events.EntryID, private bool) (d Draft, err error) {
	err = s.Read(ctx, user, func(v *View) error {
		answered, err := v.t.versionAt(parent, v.Seq)
		if d.parent = answered.guard(); err != nil || !d.parent.Lists(v.viewer) || !d.parent.Rights(v.viewer).Has(access.Comment) {
			return err
		}
		d.Seq = v.Seq
		d.reply = access.Guard{Author: user, ParentAuthor: answered.Author, Group: answered.Group, Permissions: access.PrivateReply}
		if !private {
			d.reply.Permissions = access.ChildDefault(d.parent, user, answered.Group)
		}
		if d.Writer, err = v.User(user); err != nil {
			return err
		}
		var id events.EntryID
		return v.t.Each(`WITH RECURSIVE up(id) AS (VALUES (?) UNION ALL SELECT parent FROM entries JOIN up USING (id) WHERE parent != 0)
			SELECT id FROM up`, []any{parent}, []any{&id}, func() bool {
			d.Under = append(d.Under, id)
			return true
		})
	})
	return d, err
}
