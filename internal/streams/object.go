package streams

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// chunkSize is large because each chunk is synced to disk, and overwriting one rewrites its whole block.
const chunkSize = 1 << 20

// PutObject stores an object under a new name, whole or not at all. It waits out an election.
//
// The client's own Put sends chunks without waiting, from one buffer. One that finds no leader
// is sent again with a later one's bytes, and the damaged object is reported as stored.
func PutObject(ctx context.Context, js jetstream.JetStream, bucket string, meta jetstream.ObjectMeta, content io.Reader) error {
	meta.Opts = &jetstream.ObjectMetaOptions{ChunkSize: chunkSize}
	info := jetstream.ObjectInfo{ObjectMeta: meta, Bucket: bucket, NUID: rand.Text()}
	chunks := "$O." + bucket + ".C." + info.NUID
	if err := putChunks(ctx, js, chunks, &info, content); err != nil {
		return errors.Join(err, purge(ctx, js, "OBJ_"+bucket, chunks))
	}
	description, err := json.Marshal(info)
	if err != nil {
		return err
	}
	// If this fails it may yet be stored, so the chunks stay.
	return publishOnce(ctx, js, "$O."+bucket+".M."+base64.URLEncoding.EncodeToString([]byte(meta.Name)), description)
}

// putChunks sets the size, the count of chunks and the digest in info.
func putChunks(ctx context.Context, js jetstream.JetStream, subject string, info *jetstream.ObjectInfo, content io.Reader) error {
	var chunk bytes.Buffer
	digest := sha256.New()
	for {
		chunk.Reset()
		size, err := chunk.ReadFrom(io.TeeReader(io.LimitReader(content, chunkSize), digest))
		if err != nil {
			return err
		}
		if size > 0 {
			if err := publishOnce(ctx, js, subject, chunk.Bytes()); err != nil {
				return err
			}
			info.Size, info.Chunks = info.Size+uint64(size), info.Chunks+1
		}
		if size < chunkSize {
			info.Digest = jetstream.GetObjectDigestValue(digest)
			return nil
		}
	}
}

// publishOnce gives every attempt one id, of which a stream stores only the first in two minutes.
func publishOnce(ctx context.Context, js jetstream.JetStream, subject string, data []byte) error {
	id := jetstream.WithMsgID(rand.Text())
	_, err := ask(ctx, js, func(ctx context.Context) (*jetstream.PubAck, error) {
		return js.PublishMsg(ctx, &nats.Msg{Subject: subject, Data: data}, id)
	})
	return err
}

// purge removes a subject's messages, also for a request that has been given up.
func purge(ctx context.Context, js jetstream.JetStream, stream, subject string) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), changeTimeout)
	defer cancel()
	handle, err := describeKnown(ctx, js, stream)
	if err != nil {
		return err
	}
	return handle.Purge(ctx, jetstream.WithPurgeSubject(subject))
}
