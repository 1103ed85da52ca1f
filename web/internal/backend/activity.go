package backend

import (
	"context"

	"cadre/internal/marks"
	"cadre/internal/throttle"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// Survey gives fn the site's activity as a view's user may see it. fn must not call Survey.
func (b *Backend) Survey(ctx context.Context, v *entries.View, fn func(*activity.View) error) error {
	read, err := b.Marks.Of(ctx, v.Viewer())
	if err != nil {
		return err
	}
	return b.Activity.Read(ctx, v, read, fn)
}

// Mark changes how far the caller has read.
func (b *Backend) Mark(ctx context.Context, change func(*marks.Marks)) error {
	if err := b.Spend(ctx, throttle.Mark); err != nil {
		return err
	}
	return b.Marks.Change(ctx, CallOf(ctx).Session.User, change)
}
