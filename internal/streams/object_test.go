package streams_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/streams"
	"cadre/internal/testkit"
)

const bucket, mebibyte = "files", 1 << 20

// objects is an object store behind a link that can be cut.
type objects struct {
	jetstream.ObjectStore
	js     jetstream.JetStream
	stream jetstream.Stream
	link   *testkit.Proxy
}

func startObjects(t *testing.T) (o objects) {
	t.Parallel()
	o.link = testkit.StartProxy(t, strings.TrimPrefix(testkit.StartNATS(t).URL, "nats://"))
	conn, err := nats.Connect(o.link.Address)
	testkit.Check(t, err)
	t.Cleanup(conn.Close)
	o.js, err = jetstream.New(conn)
	testkit.Check(t, err)
	o.ObjectStore, err = o.js.CreateObjectStore(t.Context(), jetstream.ObjectStoreConfig{Bucket: bucket})
	testkit.Check(t, err)
	o.stream, err = o.js.Stream(t.Context(), "OBJ_"+bucket)
	testkit.Check(t, err)
	return o
}

// interlude is an empty reader that does something when it is reached.
type interlude func()

func (do interlude) Read([]byte) (int, error) {
	do()
	return 0, io.EOF
}

func TestAnObjectIsStoredWholeThroughAnOutage(t *testing.T) {
	for name, outage := range map[string]func(*testing.T, objects){
		"nobody takes a chunk, as in an election": func(t *testing.T, o objects) {
			whole := o.stream.CachedInfo().Config
			deaf := whole
			deaf.Subjects = []string{"elsewhere"}
			_, err := o.js.UpdateStream(t.Context(), deaf)
			testkit.Check(t, err)
			time.AfterFunc(100*time.Millisecond, func() { _, _ = o.js.UpdateStream(t.Context(), whole) })
		},
		"a chunk arrives after it was sent again": func(_ *testing.T, o objects) {
			o.link.Cut()
			time.AfterFunc(2*time.Second, o.link.Heal)
		},
	} {
		t.Run(name, func(t *testing.T) {
			o, content := startObjects(t), make([]byte, 3*mebibyte)
			_, _ = rand.NewChaCha8([32]byte{}).Read(content)
			testkit.Check(t, streams.PutObject(t.Context(), o.js, bucket, jetstream.ObjectMeta{Name: "file"}, io.MultiReader(
				bytes.NewReader(content[:mebibyte]), interlude(func() { outage(t, o) }), bytes.NewReader(content[mebibyte:]))))
			if stored, err := o.GetBytes(t.Context(), "file"); err != nil || !bytes.Equal(stored, content) {
				t.Errorf("it reads back as %d bytes, or other ones: %v", len(stored), err)
			}
		})
	}
}

func TestAnObjectThatIsCutShortLeavesNothing(t *testing.T) {
	o := startObjects(t)
	err := streams.PutObject(t.Context(), o.js, bucket, jetstream.ObjectMeta{Name: "file"},
		io.MultiReader(bytes.NewReader(make([]byte, mebibyte+1)), iotest.ErrReader(io.ErrUnexpectedEOF)))
	info, infoErr := o.stream.Info(t.Context())
	testkit.Check(t, infoErr)
	if !errors.Is(err, io.ErrUnexpectedEOF) || info.State.Msgs != 0 || info.State.LastSeq != 1 {
		t.Errorf("it gives %v, and leaves %d of %d messages", err, info.State.Msgs, info.State.LastSeq)
	}
}
