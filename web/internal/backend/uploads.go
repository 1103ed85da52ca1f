package backend

import (
	"context"
	"io"

	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/throttle"
	"cadre/internal/uploads"
	"cadre/projections/entries"
)

// Upload stores a file for the caller.
func (b *Backend) Upload(ctx context.Context, content io.Reader) (uploads.File, error) {
	user := CallOf(ctx).Session.User
	if user == access.Anonymous {
		return uploads.File{}, fault.New(fault.Forbidden, "sign in to upload a file")
	}
	if err := b.Spend(ctx, throttle.Upload); err != nil {
		return uploads.File{}, err
	}
	return b.Uploads.Put(ctx, user, content)
}

// File finds an upload that the caller may read.
func (b *Backend) File(ctx context.Context, id string) (uploads.File, error) {
	if err := b.Read(ctx, func(v *entries.View) error { return v.CheckFile(id) }); err != nil {
		return uploads.File{}, err
	}
	return b.Uploads.Describe(ctx, id)
}
