package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"cadre/events"
	"cadre/projections"
	"cadre/projections/audit"
)

// serving reports whether a server keeps the read models.
func (v *verification) serving() bool {
	return !v.broker.OwnsFolder() && v.broker.Holder.Command == "serve"
}

// unbuilt judges a model whose file is missing or has another schema. A start
// would build it anew, but a running server is answering from it as it is.
func (v *verification) unbuilt() error {
	if !v.serving() {
		return nil
	}
	return &events.Damage{Detail: "its file is missing, or is not of this version's schema, while a server answers from it"}
}

// replay feeds the log, up to a model's position, to a comparison.
func (v *verification) replay(ctx context.Context, name string, at events.Position, compare func([]*events.Event) error) error {
	last, err := v.Log.Last(ctx)
	if err != nil {
		return err
	}
	if err := projections.Fill(ctx, v.Log, events.Position{}, min(at.Seq, last), func(batch []*events.Event) error {
		v.progress(name, int64(batch[0].Seq), int64(at.Seq))
		return compare(batch)
	}); err != nil || at.Seq <= last {
		return err
	}
	return &events.Damage{Seq: last + 1, Detail: fmt.Sprintf("it is missing from the log, which ends at %d while the model reaches %d", last, at.Seq)}
}

// comparison is a model's check of its own file against a fresh one.
type comparison func(ctx context.Context, path, scratch string, replay func(func([]*events.Event) error, events.Position) error) (events.Position, error)

func (v *verification) checkFile(ctx context.Context, name string, compare comparison) error {
	at, err := compare(ctx, v.modelPath(name), v.projectionPath(scratchFile),
		func(apply func([]*events.Event) error, at events.Position) error {
			return v.replay(ctx, name, at, apply)
		})
	if errors.Is(err, fs.ErrNotExist) {
		return v.unbuilt()
	} else if err == nil {
		v.Models[name] = at.Seq
	}
	return err
}

func (v *verification) checkAudit(ctx context.Context) (err error) {
	var store *audit.Store
	if v.opts.ClickHouse != "" {
		store, err = audit.OpenClickHouse(v.opts.ClickHouse)
	} else if store, err = audit.InspectSQLite(ctx, v.modelPath(auditModel)); errors.Is(err, fs.ErrNotExist) {
		return v.unbuilt()
	}
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()

	// A server that feeds this store must bring it up to the head, or its newest rows were lost.
	fed := v.serving() && (v.opts.ClickHouse == "" || v.broker.Holder.ClickHouse != "")
	at, err := store.Await(ctx, 0, 0)
	if fed {
		at, err = awaitProgress(ctx, store, v.Seq)
	}
	if err != nil {
		return err
	}
	if err := v.replay(ctx, auditModel, at, func(batch []*events.Event) error { return v.compareRows(ctx, store, batch, at.Seq) }); err != nil {
		return err
	}
	if fed && at.Seq < v.Seq {
		return &events.Damage{Seq: at.Seq + 1, Detail: "its row is missing, and the server is not adding it"}
	}
	v.Models[auditModel] = at.Seq
	return nil
}

// maxRecompares is how often rows are compared again because text was erased meanwhile.
const maxRecompares = 20

// compareRows reads live rows, from which an erasure may have taken text since the events were read.
func (v *verification) compareRows(ctx context.Context, store *audit.Store, batch []*events.Event, at events.Seq) (err error) {
	erasedBy := func(seq events.Seq, field events.Field) events.Seq { return v.erased[erasedField{seq, field}] }
	for range maxRecompares {
		err = store.Compare(ctx, batch, at, erasedBy)
		damage, found := errors.AsType[*events.Damage](err)
		if !found {
			return err
		}
		known := len(v.erased)
		last, readErr := v.Log.Last(ctx)
		if readErr == nil {
			readErr = v.Log.Read(ctx, v.noted, last, v.noteErasures)
		}
		if readErr != nil || len(v.erased) == known {
			return cmp.Or(readErr, err)
		}
		batch = batch[damage.Seq-batch[0].Seq:]
	}
	return err
}
