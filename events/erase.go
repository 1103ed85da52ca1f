package events

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/streams"
)

// finishedKey is where the stand-in bucket notes the last erasure that was carried out in full.
const finishedKey = "finished"

// erasedSuffix ends the subject of every erasure.
const erasedSuffix = ".erased"

// maxEraseTries is how often a stand-in is made again because another node stored one first.
const maxEraseTries = 10

// FinishErasures carries out, in order, each logged erasure that is not done yet.
// For each event that one names, it stores a stand-in that lacks those fields,
// then overwrites the original. The chain is untouched. also removes whatever
// else goes with an erasure. After a crash, any step may be taken again.
func (l *Log) FinishErasures(ctx context.Context, also func(context.Context, *Event) error) error {
	l.erasing.Lock()
	defer l.erasing.Unlock()
	// A deposed leader may deny the erasure that the caller has just logged.
	own := l.ownErasure.Load()
	for deadline := time.Now().Add(streams.MaxDeposed); time.Now().Before(deadline); time.Sleep(leadPoll) {
		if finished, err := l.finishErasures(ctx, also); err != nil || finished >= own {
			return err
		}
	}
	return fmt.Errorf("the log does not show erasure %d", own)
}

// finishErasures gives the last erasure that is done.
func (l *Log) finishErasures(ctx context.Context, also func(context.Context, *Event) error) (finished uint64, err error) {
	if noted, err := l.standIns.Get(ctx, finishedKey); err == nil {
		finished, _ = strconv.ParseUint(string(noted.Value()), 10, 64) // if unreadable, start again from 0
	} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
		return 0, fmt.Errorf("find the last erasure: %w", err)
	}
	err = l.stream.Each(ctx, finished, subjectRoot+".*.*"+erasedSuffix, func(next *jetstream.RawStreamMsg) error {
		erasure, err := decode(Seq(next.Sequence), next.Data)
		if err != nil {
			return err
		}
		for _, target := range erasure.Data.Erased {
			err := l.erase(ctx, target, erasure.Seq)
			for tries := 1; streams.Conflict(err) && tries < maxEraseTries; tries++ {
				time.Sleep(retryPause)
				err = l.erase(ctx, target, erasure.Seq)
			}
			if err != nil {
				return fmt.Errorf("erase the text of event %d: %w", target.Seq, err)
			}
		}
		if err := also(ctx, erasure); err != nil {
			return err
		}
		if _, err := l.standIns.PutString(ctx, finishedKey, standInKey(erasure.Seq)); err != nil {
			return fmt.Errorf("note erasure %d as done: %w", erasure.Seq, err)
		}
		finished = next.Sequence
		return nil
	})
	return finished, err
}

func (l *Log) erase(ctx context.Context, target Erasure, by Seq) error {
	key := standInKey(target.Seq)
	var message []byte
	var revision uint64
	// An earlier stand-in comes first, so that what it lacks stays erased.
	switch earlier, err := l.standIns.Get(ctx, key); {
	case err == nil:
		message, revision = earlier.Value(), earlier.Revision()
	case errors.Is(err, jetstream.ErrKeyNotFound):
		if message, err = l.message(ctx, target.Seq); err != nil {
			return err
		}
	default:
		return err
	}

	standIn, err := without(target, by, message)
	if err != nil {
		return err
	}
	if unchanged := bytes.Equal(standIn, message); unchanged && revision == 0 {
		return nil // a restore put the stand-in itself in the stream
	} else if !unchanged {
		if revision, err = l.standIns.Update(ctx, key, standIn, revision); err != nil {
			return err
		}
	}
	if err := l.shredStandIns(ctx, key, revision); err != nil {
		return err
	}
	return l.stream.Shred(ctx, uint64(target.Seq))
}

// without gives a message less the target's fields.
func without(target Erasure, by Seq, message []byte) ([]byte, error) {
	e, err := decode(target.Seq, message)
	if err != nil {
		return nil, err
	}
	for _, field := range append(slices.Clip(target.Fields), Request) {
		if text, ok := e.Text[field]; ok && text.Erased == 0 {
			e.Text[field] = Text{Erased: by}
		}
	}
	facts, _, _ := bytes.Cut(message, []byte(hashMember))
	return assemble(facts, e)
}

// shredStandIns overwrites the stand-ins of one event that are older than keep.
// The bucket keeps a history so that they are not merely unlinked.
func (l *Log) shredStandIns(ctx context.Context, key string, keep uint64) error {
	return l.standIns.Each(ctx, key, func(old streams.Value) error {
		if old.Revision >= keep {
			return nil
		}
		return l.standIns.Stream.Shred(ctx, old.Revision)
	})
}

// standIn gives the message that replaces an event missing from the stream.
func (l *Log) standIn(ctx context.Context, seq Seq) ([]byte, error) {
	stored, err := l.standIns.Get(ctx, standInKey(seq))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, damaged(seq, "it is missing")
	}
	if err != nil {
		return nil, fmt.Errorf("read the stand-in of event %d: %w", seq, err)
	}
	e, err := decode(seq, stored.Value())
	if err != nil {
		return nil, err
	}
	for _, text := range e.Text {
		if text.Erased != 0 {
			return stored.Value(), nil
		}
	}
	return nil, damaged(seq, "it has a stand-in that no erasure names")
}

// checkErasures makes sure that each field which e lacks was erased on the record.
func (l *Log) checkErasures(ctx context.Context, e *Event) error {
	var gone []Field
	for field, text := range e.Text {
		if text.Erased != 0 {
			gone = append(gone, field)
		}
	}
	// In order, so that every reader names the same damage.
	slices.Sort(gone)
	for _, field := range gone {
		text := e.Text[field]
		unnamed := unnamedErasure(e.Seq, field, text.Erased)
		message, err := l.message(ctx, text.Erased)
		if errors.Is(err, ErrDamaged) {
			return unnamed
		} else if err != nil {
			return err
		}
		erasure, err := decode(text.Erased, message)
		if err != nil {
			return err
		}
		if !erasure.erases(e.Seq, field) {
			return unnamed
		}
	}
	return nil
}

func (e *Event) erases(seq Seq, field Field) bool {
	return slices.ContainsFunc(e.Data.Erased, func(target Erasure) bool {
		return target.Seq == seq && (field == Request || slices.Contains(target.Fields, field))
	})
}

func unnamedErasure(seq Seq, field Field, by Seq) error {
	return damaged(seq, "its %s is gone, and event %d is no erasure of it", field, by)
}

func standInKey(seq Seq) string { return strconv.FormatInt(int64(seq), 10) }
