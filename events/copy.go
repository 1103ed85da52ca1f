package events

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// maxLine is longer than any message.
	maxLine = 8 << 20
	// loadBytes is the size after which a load sends its batch.
	loadBytes = 8 << 20
	// loadingKey marks, in the stand-in bucket, a log that is only partly loaded.
	loadingKey = "restoring"
)

// Dump writes the log's messages, one to a line, with stand-ins in place of
// erased events. It gives the position that it reached.
func (l *Log) Dump(ctx context.Context, w io.Writer, progress func(done, total Seq)) (at Position, err error) {
	until, err := l.Last(ctx)
	// An erasure that overtakes the dump must be in it too, to account for its stand-ins.
	for err == nil && at.Seq < until {
		overtaken := false
		err = l.Read(ctx, at, until, func(e *Event) error {
			for _, text := range e.Text {
				overtaken = overtaken || text.Erased > until
			}
			at = e.Position()
			progress(at.Seq, until)
			_, err := fmt.Fprintf(w, "%s\n", e.message)
			return err
		})
		if err == nil && overtaken {
			until, err = l.Last(ctx)
		}
	}
	return at, err
}

// Scan reads what Dump wrote, and checks it as a follower checks the log.
func Scan(r io.Reader, visit func(*Event) error) (at Position, err error) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	// owed holds, under each erasure still to come, the fields that say it erased them.
	owed := map[Seq][]Erasure{}
	for lines.Scan() {
		e, err := decode(at.Seq+1, slices.Clone(lines.Bytes()))
		if err != nil {
			return at, err
		}
		if e.Prev != at.Hash {
			return at, damaged(e.Seq, "it does not follow event %d", at.Seq)
		}
		for field, text := range e.Text {
			if text.Erased != 0 {
				owed[text.Erased] = append(owed[text.Erased], Erasure{e.Seq, []Field{field}})
			}
		}
		for _, claim := range owed[e.Seq] {
			if !e.erases(claim.Seq, claim.Fields[0]) {
				return at, unnamedErasure(claim.Seq, claim.Fields[0], e.Seq)
			}
		}
		delete(owed, e.Seq)
		if err := visit(e); err != nil {
			return at, err
		}
		at = e.Position()
	}
	if err := lines.Err(); err != nil {
		return at, err
	}
	for by, claims := range owed {
		return at, unnamedErasure(claims[0].Seq, claims[0].Fields[0], by)
	}
	return at, nil
}

// ErrNotEmpty says that a log cannot be loaded because it has events.
var ErrNotEmpty = errors.New("the site already has events")

// Load fills an empty log from what Dump wrote, keeping every sequence, and then
// calls finish. Until that succeeds the log refuses to open, and another Load
// starts afresh. If Load fails, it removes the log.
func Load(ctx context.Context, js jetstream.JetStream, replicas int, r io.Reader, finish func(*Log) error) error {
	l, err := open(ctx, js, replicas)
	if err != nil {
		return err
	}
	unfinished, err := l.loadUnfinished(ctx)
	if err != nil {
		return err
	}
	if last, err := l.Last(ctx); err != nil {
		return err
	} else if last > 0 && !unfinished {
		return ErrNotEmpty
	} else if last > 0 {
		if err := l.remove(ctx); err != nil {
			return err
		}
		return Load(ctx, js, replicas, r, finish)
	}

	if _, err = l.standIns.PutString(ctx, loadingKey, "yes"); err == nil {
		err = l.load(ctx, r)
	}
	if err == nil {
		err = finish(l)
	}
	if err == nil {
		err = l.standIns.Delete(ctx, loadingKey)
	}
	// After a conflict the events are some other writer's, and must stay.
	if err != nil && !errors.Is(err, ErrConflict) {
		return errors.Join(err, l.remove(context.WithoutCancel(ctx)))
	}
	return err
}

func (l *Log) load(ctx context.Context, r io.Reader) error {
	var batch []*nats.Msg
	var stored Seq
	size := 0
	flush := func() error {
		if len(batch) == 0 {
			return nil
		}
		expect(batch[0], stored)
		err := l.publish(ctx, batch)
		if refusal, ok := errors.AsType[*jetstream.APIError](err); ok && isConflict(refusal) {
			return fmt.Errorf("something else is writing to the site: %w", ErrConflict)
		}
		batch, stored, size = nil, stored+Seq(len(batch)), 0
		return err
	}
	_, err := Scan(r, func(e *Event) error {
		batch = append(batch, &nats.Msg{Subject: e.subject(), Data: e.message})
		if size += len(e.message); size > loadBytes || len(batch) == MaxBatch {
			return flush()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

func (l *Log) loadUnfinished(ctx context.Context) (bool, error) {
	_, err := l.standIns.Get(ctx, loadingKey)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return false, nil
	}
	return err == nil, err
}

// remove deletes the stream before the mark that says it is partial.
func (l *Log) remove(ctx context.Context) error {
	if err := l.js.DeleteStream(ctx, streamName); err != nil {
		return err
	}
	return l.js.DeleteKeyValue(ctx, standInBucket)
}
