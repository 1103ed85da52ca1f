package backend

import (
	"context"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// Notice is a notification, with its entry as the viewer may see it now.
type Notice struct {
	Seq    events.Seq     `json:"seq"`
	Kind   activity.Kind  `json:"kind" doc:"reply, mention, message, or reset for a link to reset the password. Ignore kinds that you do not know"`
	At     time.Time      `json:"at"`
	Unread bool           `json:"unread"`
	Entry  *entries.Entry `json:"entry,omitempty"`
}

// Notices gives up to limit of a view's user's notifications before a position, or with 0
// the newest. next is where the following page starts, or 0.
func (b *Backend) Notices(ctx context.Context, v *entries.View, before events.Seq, limit int) (all []Notice, next events.Seq, err error) {
	if v.Viewer() == 0 {
		return nil, 0, fault.New(fault.Forbidden, "sign in to see your notifications")
	}
	var found []activity.Notice
	var more bool
	if err := b.Survey(ctx, v, func(a *activity.View) (err error) {
		found, more, err = a.Notices(before, limit)
		return err
	}); err != nil {
		return nil, 0, err
	}
	ids := make([]events.EntryID, len(found))
	for i, n := range found {
		ids[i] = n.Entry
	}
	shown, err := v.Chosen(ids)
	all = []Notice{}
	for _, n := range found {
		if e, ok := shown[n.Entry]; ok {
			all = append(all, Notice{n.Seq, n.Kind, e.Created, n.Unread, &e})
		} else if n.Entry == 0 {
			all = append(all, Notice{n.Seq, n.Kind, n.At, n.Unread, nil})
		}
	}
	if more {
		next = found[len(found)-1].Seq
	}
	return all, next, err
}
