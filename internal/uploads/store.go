// Package uploads keeps people's files in a JetStream object store. It knows
// nothing of who may read one: that follows from the entry which links to it.
package uploads

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/streams"
)

const (
	// Bucket names the object store.
	Bucket = "cadre-uploads"
	// MaxSize is the largest file, in bytes.
	MaxSize   = 25 << 20
	sniffSize = 512
	opaque    = "application/octet-stream"
)

// imageTypes are those that a browser shows and that cannot hold a script, which SVG can.
var imageTypes = []string{"image/png", "image/jpeg", "image/gif", "image/webp"}

// The refusals that a caller may also need to give.
var (
	ErrNoFile   = fault.New(fault.NotFound, "that file was not found")
	ErrTooLarge = fault.New(fault.TooLarge, "a file may be at most %d MiB", MaxSize>>20)
)

// Store is the object store. It is safe for concurrent use.
type Store struct {
	// stream is the store beneath its API, whose reads might be served by a follower that lacks a new file.
	stream *streams.Stream
	js     jetstream.JetStream
}

// File describes an upload. Its type comes from its first bytes, never from its uploader.
type File struct {
	ID, Type string
	Size     int64
}

// Image reports whether a page may show the file.
func (f File) Image() bool { return f.Type != opaque }

// Open opens the store, and creates it with that many replicas if it is missing.
func Open(ctx context.Context, js jetstream.JetStream, replicas int) (s *Store, err error) {
	s = &Store{js: js}
	if s.stream, err = streams.Open(ctx, js, jetstream.StreamConfig{
		Name: "OBJ_" + Bucket, Subjects: []string{chunks + ">", descriptions + ">"}, Replicas: replicas, AllowRollup: true, AllowDirect: true,
	}); err != nil {
		return nil, err
	}
	return s, nil
}

// Put stores a file, whole or not at all.
func (s *Store) Put(ctx context.Context, owner events.UserID, content io.Reader) (File, error) {
	source := &bounded{Reader: content}
	buffered := bufio.NewReaderSize(source, sniffSize)
	start, _ := buffered.Peek(sniffSize)
	if source.err != nil {
		return File{}, source.err
	} else if len(start) == 0 {
		return File{}, fault.New(fault.Invalid, "the file is empty")
	}
	file := File{ID: newID(owner), Type: http.DetectContentType(start)}
	if !slices.Contains(imageTypes, file.Type) {
		file.Type = opaque
	}
	err := streams.PutObject(ctx, s.js, Bucket, jetstream.ObjectMeta{Name: file.ID, Metadata: map[string]string{"type": file.Type}}, buffered)
	if source.err != nil {
		return File{}, source.err
	} else if err != nil {
		return File{}, unreachable(err)
	}
	file.Size = source.size
	return file, nil
}

// bounded fails past MaxSize, and remembers a failure that is the sender's.
type bounded struct {
	io.Reader
	size int64
	err  error
}

func (b *bounded) Read(into []byte) (int, error) {
	n, err := b.Reader.Read(into)
	if b.size += int64(n); b.size > MaxSize {
		b.err = ErrTooLarge
	} else if err != nil && !errors.Is(err, io.EOF) {
		b.err = fault.New(fault.Malformed, "the file did not arrive whole")
	}
	if b.err != nil {
		return 0, b.err
	}
	return n, err
}

// Describe finds a file.
func (s *Store) Describe(ctx context.Context, id string) (File, error) {
	info, _, err := s.find(ctx, id)
	if err != nil {
		return File{}, err
	}
	file := File{ID: id, Type: info.Metadata["type"], Size: int64(info.Size)}
	if !slices.Contains(imageTypes, file.Type) {
		file.Type = opaque
	}
	return file, nil
}

func unreachable(err error) error {
	return fault.Wrap(err, fault.Unavailable, "the store of uploads is out of reach")
}
