package app

import (
	"context"
	"fmt"
	"hash/fnv"

	"cadre/events"
	"cadre/projections/activity"
	"cadre/projections/entries"
	"cadre/realtime"
)

// digestedNotices is how many of a user's newest notifications their sockets are told of a change to.
const digestedNotices = 50

func (a *App) notices(ctx context.Context, user events.UserID) (now realtime.Notices, err error) {
	read, err := a.marks.Of(ctx, user)
	if err == nil {
		// The change that asked for this count may be a membership, which the entries model judges.
		err = a.Entries.Wait(ctx, a.activity.Applied())
	}
	if err != nil {
		return now, err
	}
	err = a.Entries.Read(ctx, user, func(site *entries.View) error {
		return a.activity.Read(ctx, site, read, func(v *activity.View) error {
			newest, _, err := v.Notices(0, digestedNotices)
			if err != nil {
				return err
			}
			digest := fnv.New64a()
			for _, n := range newest {
				_, _ = fmt.Fprintln(digest, n.Seq, n.Version)
			}
			now.Digest = digest.Sum64()
			now.Unread, err = v.UnreadNotices()
			return err
		})
	})
	return now, err
}
