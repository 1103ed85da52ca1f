package uploads

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// An object is a run of chunks on one subject, and then a description on another.
const (
	chunks       = "$O." + Bucket + ".C."
	descriptions = "$O." + Bucket + ".M."
)

// find gives a file's description and its sequence.
func (s *Store) find(ctx context.Context, id string) (info jetstream.ObjectInfo, seq uint64, err error) {
	if id == "" {
		return info, 0, ErrNoFile
	}
	stored, err := s.stream.Newest(ctx, descriptions+base64.URLEncoding.EncodeToString([]byte(id)))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return info, 0, ErrNoFile
	} else if err != nil {
		return info, 0, unreachable(err)
	}
	if err = json.Unmarshal(stored.Data, &info); err == nil && info.Deleted {
		err = ErrNoFile
	}
	return info, stored.Sequence, err
}

// Copy writes a file's bytes.
func (s *Store) Copy(ctx context.Context, to io.Writer, id string) error {
	info, _, err := s.find(ctx, id)
	if err != nil {
		return err
	}
	digest := sha256.New()
	err = s.stream.Each(ctx, 0, chunks+info.NUID, func(chunk *jetstream.RawStreamMsg) error {
		_, err := io.MultiWriter(digest, to).Write(chunk.Data)
		return err
	})
	if err == nil && jetstream.GetObjectDigestValue(digest) != info.Digest {
		return fmt.Errorf("the upload %s is damaged, or is being erased", id)
	}
	return err
}

// List describes every file.
func (s *Store) List(ctx context.Context) (all []jetstream.ObjectInfo, err error) {
	err = s.stream.Each(ctx, 0, descriptions+">", func(stored *jetstream.RawStreamMsg) error {
		var info jetstream.ObjectInfo
		err := json.Unmarshal(stored.Data, &info)
		if info.ModTime = stored.Time; err == nil && !info.Deleted {
			all = append(all, info)
		}
		return err
	})
	return all, err
}

// Before lists the files that were uploaded before a time.
func (s *Store) Before(ctx context.Context, t time.Time) (ids []string, err error) {
	all, err := s.List(ctx)
	for _, info := range all {
		if info.ModTime.Before(t) {
			ids = append(ids, info.Name)
		}
	}
	return ids, err
}

// Destroy overwrites a file on disk, which the object store's own delete would
// not. The description goes last, so that after a crash this can be done again.
func (s *Store) Destroy(ctx context.Context, id string) error {
	info, description, err := s.find(ctx, id)
	if errors.Is(err, ErrNoFile) {
		return nil
	}
	if err == nil {
		err = s.stream.Each(ctx, 0, chunks+info.NUID, func(chunk *jetstream.RawStreamMsg) error { return s.stream.Shred(ctx, chunk.Sequence) })
	}
	if err == nil {
		err = s.stream.Shred(ctx, description)
	}
	if err != nil {
		return fmt.Errorf("destroy the upload %s: %w", id, err)
	}
	return nil
}
