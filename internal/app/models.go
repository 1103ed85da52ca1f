package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"cadre/internal/markdown"
	"cadre/internal/sqlite"
	"cadre/projections"
	"cadre/projections/activity"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/projections/search"
)

// The read models' names, and the other files in the folder projections.
const (
	entriesModel  = "entries"
	activityModel = "activity"
	auditModel    = "audit"
	searchModel   = "search"

	scratchFile  = "verify.db"
	snapshotFile = "decisions.snapshot"
	taskLockFile = "task.lock"
)

const (
	// auditPause spaces the audit log's writes. In ClickHouse each makes a part on disk.
	auditPause = 250 * time.Millisecond
	// searchPause gathers a burst of appends into one indexing of their entry.
	searchPause = 100 * time.Millisecond
	// lastWait is how long a stop waits for the read models to take in the last events, which may be erasures.
	lastWait = 5 * time.Second
)

func (a *App) projectionPath(name string) string {
	return filepath.Join(a.opts.Data, "projections", name)
}

var allModels = []string{entriesModel, activityModel, searchModel, auditModel}

// modelPath is where a model is kept, if that is in SQLite.
func (a *App) modelPath(name string) string { return a.projectionPath(name + ".db") }

// project opens the read models and starts feeding them.
func (a *App) project(ctx context.Context) (err error) {
	if err := a.sweep(); err != nil {
		return err
	}
	if a.Entries, err = entries.Open(ctx, a.modelPath(entriesModel), markdown.New().HTML); err != nil {
		return err
	}
	a.closers = append(a.closers, a.Entries.Close)
	// Rebuilding by itself would hide that the log has lost events, or is not this site's.
	if _, err := projections.Check(ctx, a.Log, a.Entries); errors.Is(err, projections.ErrForeign) {
		return fmt.Errorf(`%w: check --nats, or if the log is the right one, run "cadre replay" to rebuild from it`, err)
	} else if err != nil {
		return err
	}

	if a.activity, err = activity.Open(ctx, a.modelPath(activityModel)); err != nil {
		return err
	}
	a.closers = append(a.closers, a.activity.Close)
	if a.search, err = search.Open(ctx, a.modelPath(searchModel)); err != nil {
		return err
	}
	a.closers = append(a.closers, a.search.Close)

	if a.opts.ClickHouse == "" {
		a.audit, err = audit.OpenSQLite(ctx, a.modelPath(auditModel))
	} else if err = sqlite.Remove(a.modelPath(auditModel)); err == nil { // no erasure would reach it
		a.audit, err = audit.OpenClickHouse(a.opts.ClickHouse)
	}
	if err != nil {
		return err
	}
	a.closers = append(a.closers, a.audit.Close)
	a.start(func(ctx context.Context) error {
		return projections.Run(ctx, a.Log, a.metrics, a.opts.Logger,
			projections.Projection{Name: entriesModel, Model: a.Entries},
			projections.Projection{Name: activityModel, Model: a.activity},
			projections.Projection{Name: searchModel, Model: a.search, Pause: searchPause},
			projections.Projection{Name: auditModel, Model: a.audit, Pause: auditPause, Optional: true, Hold: a.auditLease()})
	})
	a.closers = append(a.closers, func() error {
		if a.failed.Err() == nil {
			a.awaitModels(context.Background(), lastWait)
		}
		return nil
	})
	return nil
}

// awaitModels gives the read models a chance to catch up. Whatever keeps one from
// doing so is reported by its projection.
func (a *App) awaitModels(ctx context.Context, patience time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if a.Settle(ctx) == nil {
		applied, _ := a.Entries.Applied()
		_, _ = a.search.Await(ctx, applied, patience)
		_, _ = a.audit.Await(ctx, applied, patience)
	}
}

var errBusy = errors.New("a replay or a verify is under way on this data folder")

// exclusively runs a task that keeps files of its own among the read models,
// and removes those files before and after: no erasure would reach them.
func (a *App) exclusively(task func() error) (err error) {
	if err := os.MkdirAll(a.projectionPath(""), 0o700); err != nil {
		return err
	}
	lock := flock.New(a.projectionPath(taskLockFile))
	if taken, err := lock.TryLock(); err != nil {
		return err
	} else if !taken {
		return errBusy
	}
	clean := func() (err error) {
		for _, path := range a.taskFiles() {
			err = errors.Join(err, sqlite.Remove(path))
		}
		return err
	}
	if err = clean(); err == nil {
		err = task()
	}
	return errors.Join(err, clean(), lock.Unlock())
}

func (a *App) taskFiles() []string {
	paths := []string{a.projectionPath(scratchFile)}
	for _, name := range allModels {
		paths = append(paths, sqlite.Staged(a.modelPath(name)))
	}
	return paths
}

// sweep removes what a killed task left behind.
func (a *App) sweep() error {
	if err := a.exclusively(func() error { return nil }); !errors.Is(err, errBusy) {
		return err
	}
	return nil
}
