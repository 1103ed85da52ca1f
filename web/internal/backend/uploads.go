package backend

import (
	"context"
	"io"
	"time"

	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/uploads"
	"cadre/projections/entries"
)

// One user may upload uploadBurst files, then one per uploadEvery.
const (
	uploadBurst = 60
	uploadEvery = time.Minute
)

// Upload stores a file for the caller.
func (b *Backend) Upload(ctx context.Context, content io.Reader) (uploads.File, error) {
	user := CallOf(ctx).Session.User
	if user == access.Anonymous {
		return uploads.File{}, fault.New(fault.Forbidden, "sign in to upload a file")
	}
	if b.Limits != nil && !b.Limits.allowance(limited{address: "uploads", user: user}, uploadEvery, uploadBurst).Allow() {
		return uploads.File{}, fault.New(fault.RateLimited, "you have uploaded many files; try again in a minute")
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
