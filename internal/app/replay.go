package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"cadre/events"
	"cadre/internal/sqlite"
	"cadre/projections"
	"cadre/projections/activity"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/projections/search"
)

// Progress is told how far a stage of a task has come.
type Progress func(stage string, done, total int64)

func quietly(string, int64, int64) {}

// Replayed says what a replay rebuilt.
type Replayed struct {
	Models []string   `json:"models"`
	Seq    events.Seq `json:"seq"`
}

func (r Replayed) String() string {
	return fmt.Sprintf("Rebuilt %s from %d events.", strings.Join(r.Models, ", "), r.Seq)
}

// Replay builds read models afresh beside the present ones, and then swaps them
// in, so a serving site answers from the old ones meanwhile. With no name it does all.
func (a *App) Replay(ctx context.Context, name string, progress Progress) (Replayed, error) {
	result := Replayed{Models: allModels}
	if slices.Contains(allModels, name) {
		result.Models = []string{name}
	} else if name != "" {
		return result, fmt.Errorf("there is no read model %q; there are %s", name, strings.Join(result.Models, ", "))
	}
	// An empty log is a wrong flag, and the models may be all that is left of a site.
	if err := a.checkSite(ctx); err != nil {
		return result, err
	}
	err := a.exclusively(func() (err error) {
		for _, model := range result.Models {
			if result.Seq, err = a.fillStaged(ctx, model, true, progress); err == nil {
				err = a.replace(ctx, model)
			}
			if err != nil {
				return fmt.Errorf("rebuild %s: %w", model, err)
			}
		}
		if name != "" {
			return nil
		}
		return os.RemoveAll(a.projectionPath(snapshotFile))
	})
	return result, err
}

type stagedModel interface {
	projections.Model
	Close() error
}

func (a *App) openStaged(ctx context.Context, name string, fresh bool) (stagedModel, error) {
	if _, err := os.Stat(sqlite.Staged(a.modelPath(name))); err != nil && !fresh && (name != auditModel || a.opts.ClickHouse == "") {
		return nil, err
	}
	switch {
	case name == entriesModel:
		return entries.Open(ctx, sqlite.Staged(a.modelPath(name)), nil)
	case name == activityModel:
		return activity.Open(ctx, sqlite.Staged(a.modelPath(name)))
	case name == searchModel:
		return search.Open(ctx, sqlite.Staged(a.modelPath(name)))
	case a.opts.ClickHouse == "":
		return audit.OpenSQLite(ctx, sqlite.Staged(a.modelPath(name)))
	}
	return audit.OpenStagedClickHouse(ctx, a.opts.ClickHouse, fresh)
}

// fillStaged brings a staged model up to the end of the log, and leaves it closed.
func (a *App) fillStaged(ctx context.Context, name string, fresh bool, progress Progress) (last events.Seq, err error) {
	model, err := a.openStaged(ctx, name, fresh)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, model.Close()) }()
	at, err := projections.Check(ctx, a.Log, model)
	if err != nil {
		return 0, err
	}
	if last, err = a.Log.Last(ctx); err != nil {
		return 0, err
	}
	return last, projections.Fill(ctx, a.Log, at, last, func(batch []*events.Event) error {
		progress(name, int64(batch[len(batch)-1].Seq), int64(last))
		return model.Apply(ctx, batch)
	})
}

// replace swaps a staged model in, through the process that has the live one open if there is one.
func (a *App) replace(ctx context.Context, name string) error {
	inClickHouse := name == auditModel && a.opts.ClickHouse != ""
	switch {
	case !a.broker.OwnsFolder() && (!inClickHouse || a.broker.Holder.ClickHouse != ""):
		// Catching up once more leaves the holder little to do while its events wait.
		if _, err := a.fillStaged(ctx, name, false, quietly); err != nil {
			return err
		}
		// Leaving now would remove the file from under the holder.
		return a.askHolder(context.WithoutCancel(ctx), askReplace+name)
	case inClickHouse:
		live, err := audit.OpenClickHouse(a.opts.ClickHouse)
		if err != nil {
			return err
		}
		return errors.Join(live.Replace(ctx, func() error { return nil }), live.Close())
	}
	return sqlite.Promote(a.modelPath(name))
}

// replaceLive is the holder's part. The new model first reaches the end of the log, so that reads never go back.
func (a *App) replaceLive(ctx context.Context, name string) error {
	replace, ok := map[string]func(context.Context, func() error) error{
		entriesModel: a.Entries.Replace, activityModel: a.activity.Replace, searchModel: a.search.Replace, auditModel: a.audit.Replace,
	}[name]
	if !ok {
		return fmt.Errorf("%s has no read model %q; it may be an older version", a.broker.Holder, name)
	}
	return replace(ctx, func() error {
		_, err := a.fillStaged(ctx, name, false, quietly)
		return err
	})
}
