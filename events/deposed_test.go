package events_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cadre/events"
	"cadre/internal/testkit"
)

// deposed makes a server look like a cluster whose old leader has just woken from a pause.
// Every request reaches the real log, but that leader's answer comes first a number of times.
type deposed struct {
	jetstream.JetStream
	// last is where the old leader's copy ends.
	last                  uint64
	ends, reads, refusals int
}

func (f *fixture) behind(d *deposed) *events.Log {
	d.JetStream = f.broker.JetStream
	log, err := events.Open(f.t.Context(), d, 3)
	testkit.Check(f.t, err)
	return log
}

func spend(count *int) bool {
	*count--
	return *count >= 0
}

func (d *deposed) PublishMsg(ctx context.Context, m *nats.Msg, opts ...jetstream.PublishOpt) (*jetstream.PubAck, error) {
	ack, err := d.JetStream.PublishMsg(ctx, m, opts...)
	if spend(&d.refusals) {
		return nil, &jetstream.APIError{Code: 400, ErrorCode: jetstream.JSErrCodeStreamWrongLastSequence}
	}
	return ack, err
}

func (d *deposed) Stream(ctx context.Context, name string) (jetstream.Stream, error) {
	stream, err := d.JetStream.Stream(ctx, name)
	if err != nil || name != "CADRE" {
		return stream, err
	}
	info := stream.CachedInfo()
	info.Config.Replicas = 3
	info.Cluster = &jetstream.ClusterInfo{LeaderSince: new(time.Now()), Replicas: []*jetstream.PeerInfo{{Active: time.Millisecond}, {}}}
	if spend(&d.ends) {
		info.State.LastSeq = d.last
	}
	return oldCopy{stream, d}, nil
}

type oldCopy struct {
	jetstream.Stream
	d *deposed
}

func (c oldCopy) GetMsg(ctx context.Context, seq uint64, opts ...jetstream.GetMsgOpt) (*jetstream.RawStreamMsg, error) {
	if seq > c.d.last && spend(&c.d.reads) {
		return nil, jetstream.ErrMsgNotFound
	}
	return c.Stream.GetMsg(ctx, seq, opts...)
}

func TestAnEventThatADeposedLeaderLacksIsNoDamage(t *testing.T) {
	f := open(t)
	f.addEdits(3)
	e, err := f.behind(&deposed{last: 2, reads: 5}).Get(t.Context(), 3)
	if err != nil || e.Position() != f.head {
		t.Errorf("got %v, %v", e, err)
	}
}

func TestADeposedLeaderDoesNotShortenTheLog(t *testing.T) {
	f := open(t)
	f.addEdits(3)
	d := &deposed{last: 2}
	log := f.behind(d)
	wantEnd := func(want events.Seq) {
		t.Helper()
		if last, err := log.Last(t.Context()); err != nil || last != want {
			t.Errorf("the log ends at %d, %v; want %d", last, err, want)
		}
	}
	d.ends = 2
	wantEnd(3) // as it was opened

	f.addEdits(1)
	wantEnd(4)
	d.last, d.ends = 3, 2
	wantEnd(4) // as it was last told

	testkit.Check(t, log.Append(t.Context(), f.head, []*events.Event{edit("mine")}))
	d.last, d.ends = 4, 2
	wantEnd(5) // as it has written
}

func TestAnErasureThatADeposedLeaderLacksIsCarriedOut(t *testing.T) {
	f := open(t)
	f.addEdits(3)
	log, erasure := f.behind(&deposed{reads: 2}), &events.Event{Kind: events.EntryErased, Entry: 42, Last: true}
	erasure.Data.Erased = []events.Erasure{{Seq: 1, Fields: []events.Field{events.Body}}}
	testkit.Check(t, log.Append(t.Context(), f.head, []*events.Event{erasure}))
	testkit.Check(t, log.FinishErasures(t.Context(), func(context.Context, *events.Event) error { return nil }))
	if e, err := f.Get(t.Context(), 1); err != nil || e.Text[events.Body].Erased != erasure.Seq {
		t.Errorf("got %v, %v", e, err)
	}
}

func TestADeposedLeadersRefusalIsSettledFromTheLog(t *testing.T) {
	for _, c := range []struct {
		rival bool
		want  error
	}{{false, nil}, {true, events.ErrConflict}} {
		f := open(t)
		f.addEdits(3)
		after := f.head
		if c.rival {
			f.addEdits(1)
		}
		err := f.behind(&deposed{last: 2, reads: 2, refusals: 2}).Append(t.Context(), after, []*events.Event{edit("mine")})
		if last, _ := f.Last(t.Context()); !errors.Is(err, c.want) || last != 4 {
			t.Errorf("%+v: got %v, and the log ends at %d", c, err, last)
		}
	}
}
