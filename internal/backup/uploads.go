package backup

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/streams"
	"cadre/internal/uploads"
)

// upload is an object of the store, with the archive's file that holds its bytes.
type upload struct {
	File   string               `json:"file"`
	Object jetstream.ObjectMeta `json:"object"`
}

func writeUploads(ctx context.Context, store *uploads.Store, add func(string, func(io.Writer) error) error) ([]upload, error) {
	objects, err := store.List(ctx)
	if err != nil {
		return nil, err
	}
	all := []upload{}
	for i, object := range objects {
		if _, err := store.Describe(ctx, object.Name); errors.Is(err, uploads.ErrNoFile) { // erased since it was listed
			continue
		}
		u := upload{fmt.Sprintf("uploads/%d", i+1), object.ObjectMeta}
		if err := add(u.File, func(w io.Writer) error { return store.Copy(ctx, w, object.Name) }); err != nil {
			return nil, err
		}
		all = append(all, u)
	}
	return all, nil
}

func (f *File) loadUploads(ctx context.Context, js jetstream.JetStream) error {
	for _, u := range f.manifest.Uploads {
		if err := f.read(u.File, func(content io.Reader) error {
			return streams.PutObject(ctx, js, uploads.Bucket, u.Object, content)
		}); err != nil {
			return err
		}
	}
	return nil
}

// RemoveUploads deletes the store of uploads, if there is one.
func RemoveUploads(ctx context.Context, js jetstream.JetStream) error {
	if err := js.DeleteObjectStore(ctx, uploads.Bucket); !errors.Is(err, jetstream.ErrBucketNotFound) && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	return nil
}
