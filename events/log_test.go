package events_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/broker"
	"cadre/internal/testkit"
)

type fixture struct {
	*events.Log
	t      *testing.T
	data   string
	broker *broker.Broker
	stream jetstream.Stream
	head   events.Position
}

func open(t *testing.T) *fixture {
	t.Helper()
	f := &fixture{t: t, data: t.TempDir()}
	var err error
	f.broker, err = broker.Open(broker.Options{Data: f.data}, testkit.Logger(t))
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, f.broker.Close()) })
	f.Log, err = events.Open(t.Context(), f.broker.JetStream, 1)
	testkit.Check(t, err)
	f.stream, err = f.broker.JetStream.Stream(t.Context(), "CADRE")
	testkit.Check(t, err)
	return f
}

func edit(body string) *events.Event {
	e := &events.Event{Kind: events.EntryEdited, Entry: 42, Last: true, At: time.Unix(0, 0).UTC()}
	e.SetText(events.Title, "title of "+body)
	e.SetText(events.Body, "body of "+body)
	return e
}

func (f *fixture) add(batch ...*events.Event) {
	f.t.Helper()
	testkit.Check(f.t, f.Append(f.t.Context(), f.head, batch))
	f.head = batch[len(batch)-1].Position()
}

func (f *fixture) addEdits(n int) {
	f.t.Helper()
	var batch []*events.Event
	for i := range n {
		batch = append(batch, edit(fmt.Sprintf("post-%d.", int(f.head.Seq)+i+1)))
	}
	f.add(batch...)
}

func (f *fixture) raw(seq uint64) *jetstream.RawStreamMsg {
	f.t.Helper()
	message, err := f.stream.GetMsg(f.t.Context(), seq)
	testkit.Check(f.t, err)
	return message
}

var errEnough = errors.New("enough")

// follow reads to the given sequence both ways, which must agree.
func (f *fixture) follow(until events.Seq) (all []*events.Event, err error) {
	f.t.Helper()
	err = f.Follow(f.t.Context(), events.Position{}, func(batch []*events.Event) error {
		if all = append(all, batch...); len(all) >= int(until) {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	readErr := f.Read(f.t.Context(), events.Position{}, until, func(*events.Event) error { return nil })
	if fmt.Sprint(readErr) != fmt.Sprint(err) {
		f.t.Fatalf("Follow gives %v and Read gives %v", err, readErr)
	}
	return all, err
}

func TestAnyClientCanCheckAMessageAsTheManualSays(t *testing.T) {
	f := open(t)
	f.add(edit("one"), edit(`two ,"hash":"é<`))
	message := f.raw(2)
	var got struct {
		V, Seq     int
		Prev, Hash string
		Digests    map[string]string
		Text       map[string]struct{ Salt, Value string }
	}
	testkit.Check(t, json.Unmarshal(message.Data, &got))
	hashed, _, _ := bytes.Cut(message.Data, []byte(`,"hash":"`))
	body := got.Text["body"]
	switch {
	case message.Subject != "cadre.entry.42.edited" || got.V != 1 || got.Seq != 2:
		t.Errorf("on %s: %s", message.Subject, message.Data)
	case got.Hash != fmt.Sprintf("%x", sha256.Sum256(hashed)):
		t.Error("the hash is not that of the bytes before it")
	case !bytes.Contains(f.raw(1).Data, []byte(`"hash":"`+got.Prev+`"`)):
		t.Error("prev is not the hash of the event before")
	case body.Value != `body of two ,"hash":"é<` || got.Digests["body"] != fmt.Sprintf("%x", sha256.Sum256([]byte(body.Salt+body.Value))):
		t.Error("the digest is not that of the salt and the value")
	case bytes.Contains(hashed, []byte("two")):
		t.Error("text is in the part that cannot be erased")
	}
}

func TestAppendAtAnOldPositionStoresNothing(t *testing.T) {
	f := open(t)
	f.addEdits(1)
	stale := f.head
	f.addEdits(1)
	for _, after := range []events.Position{{}, stale} {
		for _, batch := range [][]*events.Event{{edit("a")}, {edit("a"), edit("b"), edit("c")}} {
			if err := f.Append(t.Context(), after, batch); !errors.Is(err, events.ErrConflict) {
				t.Errorf("%d events after %d: %v", len(batch), after.Seq, err)
			}
		}
	}
	if last, _ := f.Last(t.Context()); last != 2 {
		t.Errorf("the log ends at %d", last)
	}
}

func TestAppendWithNoAnswerIsReportedAsUnknown(t *testing.T) {
	f := open(t)
	f.broker.JetStream.Conn().Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := f.Append(ctx, f.head, []*events.Event{edit("a")}); !errors.Is(err, events.ErrUnknown) {
		t.Error(err)
	}
}

// lossy answers the first publish with an error, having stored it or not.
type lossy struct {
	jetstream.JetStream
	stores, failed bool
	meanwhile      func()
}

func (l *lossy) PublishMsg(ctx context.Context, m *nats.Msg, opts ...jetstream.PublishOpt) (*jetstream.PubAck, error) {
	if l.failed {
		return l.JetStream.PublishMsg(ctx, m, opts...)
	}
	if l.failed = true; l.stores {
		if _, err := l.JetStream.PublishMsg(ctx, m, opts...); err != nil {
			return nil, err
		}
	}
	l.meanwhile()
	return nil, nats.ErrTimeout
}

func TestAnUnansweredAppendIsSettledFromTheLog(t *testing.T) {
	for _, c := range []struct {
		stored, rival bool
		want          error
	}{{true, false, nil}, {false, false, nil}, {false, true, events.ErrConflict}} {
		f := open(t)
		log, err := events.Open(t.Context(), &lossy{JetStream: f.broker.JetStream, stores: c.stored, meanwhile: func() {
			if c.rival {
				f.addEdits(1)
			}
		}}, 1)
		testkit.Check(t, err)
		err = log.Append(t.Context(), events.Position{}, []*events.Event{edit("mine")})
		if last, _ := f.Last(t.Context()); !errors.Is(err, c.want) || last != 1 {
			t.Errorf("%+v: got %v, and the log ends at %d", c, err, last)
		}
	}
}

func TestFollowKeepsACommandInOneBatch(t *testing.T) {
	f := open(t)
	for range 5 {
		var command []*events.Event
		for i := range 900 {
			command = append(command, edit("x"))
			command[i].Last = i == 899
		}
		f.add(command...)
	}
	err := f.Follow(t.Context(), events.Position{}, func(batch []*events.Event) error {
		if last := batch[len(batch)-1]; !last.Last {
			return fmt.Errorf("a batch ends inside a command, at %d", last.Seq)
		} else if last.Seq == f.head.Seq {
			return errEnough
		}
		return nil
	})
	if !errors.Is(err, errEnough) {
		t.Error(err)
	}
}

func TestReadersStopAtDamageAndNameIt(t *testing.T) {
	source := open(t)
	source.addEdits(30)
	other := open(t)
	other.addEdits(30)
	replace := func(from, to string) func([]byte) []byte {
		return func(m []byte) []byte { return bytes.Replace(m, []byte(from), []byte(to), 1) }
	}
	dropText := func(tail string) func([]byte) []byte {
		return func(m []byte) []byte {
			facts, _, _ := bytes.Cut(m, []byte(`,"text":`))
			return append(facts, tail...)
		}
	}
	for cause, spoil := range map[string]func([]byte) []byte{
		"facts do not match":       replace(`"actor":0`, `"actor":1`),
		"body does not match":      replace("body of", "body on"),
		"text cannot be read":      func(m []byte) []byte { return append(m[:len(m)-1], `,"actor":1}`...) },
		"has 0 text fields":        dropText("}"),
		"event 25 is no erasure":   dropText(`,"text":{"body":{"erased":25},"title":{"erased":25}}}`),
		"not an event":             func([]byte) []byte { return []byte("hello") },
		"event 21 is in its place": func([]byte) []byte { return source.raw(21).Data },
		"does not follow event 19": func([]byte) []byte { return other.raw(20).Data },
		"it is missing":            nil,
	} {
		t.Run(cause, func(t *testing.T) {
			f := open(t)
			for seq := uint64(1); seq <= 30; seq++ {
				message := source.raw(seq)
				if seq == 20 && spoil != nil {
					message.Data = spoil(message.Data)
				}
				_, err := f.broker.JetStream.Publish(t.Context(), message.Subject, message.Data)
				testkit.Check(t, err)
			}
			if spoil == nil {
				testkit.Check(t, f.stream.DeleteMsg(t.Context(), 20))
			}
			read, err := f.follow(30)
			if !errors.Is(err, events.ErrDamaged) || !strings.Contains(err.Error(), "at event 20") || !strings.Contains(err.Error(), cause) || len(read) != 19 {
				t.Errorf("read %d events, then: %v", len(read), err)
			}
		})
	}
}

func TestErasedTextLeavesTheDiskAndTheChainHolds(t *testing.T) {
	f := open(t)
	f.addEdits(30)
	erase := func(seq events.Seq, field events.Field) {
		e := &events.Event{Kind: events.EntryErased, Entry: 42, Last: true}
		e.Data.Erased = []events.Erasure{{Seq: seq, Fields: []events.Field{field}}}
		f.add(e)
		// The first try stops before it is noted as done, as at a crash.
		for _, outcome := range []error{errEnough, nil} {
			if err := f.FinishErasures(t.Context(), func(context.Context, *events.Event) error { return outcome }); !errors.Is(err, outcome) {
				t.Fatal(err)
			}
		}
	}
	erase(1, events.Body)
	erase(7, events.Body)
	erase(7, events.Title)

	all, err := f.follow(f.head.Seq)
	testkit.Check(t, err)
	if text := all[0].Text; text[events.Body] != (events.Text{Erased: 31}) || text[events.Title].Value != "title of post-1." {
		t.Errorf("event 1 has %v", text)
	}
	if text := all[6].Text; text[events.Body].Erased != 32 || text[events.Title].Erased != 33 {
		t.Errorf("event 7 has %v", text)
	}

	testkit.Check(t, f.broker.Close())
	disk := testkit.Contents(t, f.data)
	for text, want := range map[string]bool{"body of post-1.": false, "of post-7.": false, "title of post-1.": true, "body of post-8.": true} {
		if strings.Contains(disk, text) != want {
			t.Errorf("%q on disk: %v", text, !want)
		}
	}
}

func TestADeletedLastEventIsDamage(t *testing.T) {
	f := open(t)
	f.addEdits(30)
	testkit.Check(t, f.stream.DeleteMsg(t.Context(), 30))
	if _, err := f.follow(30); !errors.Is(err, events.ErrDamaged) {
		t.Error(err)
	}
}

func TestAStandInThatNoErasureNamesIsDamage(t *testing.T) {
	f := open(t)
	f.addEdits(3)
	bucket, err := f.broker.JetStream.KeyValue(t.Context(), "cadre-erased")
	testkit.Check(t, err)
	_, err = bucket.Put(t.Context(), "2", f.raw(2).Data)
	testkit.Check(t, errors.Join(err, f.stream.DeleteMsg(t.Context(), 2)))
	if _, err := f.follow(3); !errors.Is(err, events.ErrDamaged) {
		t.Error(err)
	}
}

func TestTheStreamCannotBePurged(t *testing.T) {
	f := open(t)
	f.addEdits(1)
	if err := f.stream.Purge(t.Context()); err == nil {
		t.Error("the log was purged")
	}
}

func TestAReaderThatFallsBehindHasRoomForAllThatItAskedFor(t *testing.T) {
	f := open(t)
	for range 22 {
		f.addEdits(200)
	}
	conn := f.broker.JetStream.Conn()
	dropped := make(chan error, 1)
	conn.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		select {
		case dropped <- err:
		default:
		}
	})
	testkit.Check(t, f.Read(t.Context(), events.Position{}, f.head.Seq, func(e *events.Event) error {
		// A client that asks again at half of its room does so here, and the answer arrives while the reader is busy.
		if e.Seq%1001 == 1 {
			time.Sleep(150 * time.Millisecond)
		}
		return nil
	}))
	if len(dropped) > 0 {
		t.Error(<-dropped)
	}
}
