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
	"cadre/projections/audit"
	"cadre/projections/entries"
)

// The read models' names, and the files in the folder projections.
const (
	entriesModel = "entries"
	auditModel   = "audit"

	entriesFile  = "entries.db"
	auditFile    = "audit.db"
	scratchFile  = "verify.db"
	snapshotFile = "decisions.snapshot"
	taskLockFile = "task.lock"
)

const (
	// auditPause spaces the audit log's writes. In ClickHouse each makes a part on disk.
	auditPause = 250 * time.Millisecond
	// lastWait is how long a stop waits for the audit log to take in the last events, which may be erasures.
	lastWait = 5 * time.Second
)

func (a *App) projectionPath(name string) string {
	return filepath.Join(a.opts.Data, "projections", name)
}

// project opens the read models and starts feeding them.
func (a *App) project(ctx context.Context) (err error) {
	if err := a.sweep(); err != nil {
		return err
	}
	if a.Entries, err = entries.Open(ctx, a.projectionPath(entriesFile), markdown.New().HTML); err != nil {
		return err
	}
	a.closers = append(a.closers, a.Entries.Close)
	// Rebuilding by itself would hide that the log has lost events, or is not this site's.
	if _, err := projections.Check(ctx, a.Log, a.Entries); errors.Is(err, projections.ErrForeign) {
		return fmt.Errorf(`%w: check --nats, or if the log is the right one, run "cadre replay" to rebuild from it`, err)
	} else if err != nil {
		return err
	}

	if a.opts.ClickHouse == "" {
		a.audit, err = audit.OpenSQLite(ctx, a.projectionPath(auditFile))
	} else if err = sqlite.Remove(a.projectionPath(auditFile)); err == nil { // no erasure would reach it
		a.audit, err = audit.OpenClickHouse(a.opts.ClickHouse)
	}
	if err != nil {
		return err
	}
	a.closers = append(a.closers, a.audit.Close)
	a.start(func(ctx context.Context) error {
		return projections.Run(ctx, a.Log, a.metrics, a.opts.Logger,
			projections.Projection{Name: entriesModel, Model: a.Entries},
			projections.Projection{Name: auditModel, Model: a.audit, Pause: auditPause, Optional: true})
	})
	a.closers = append(a.closers, func() error {
		if a.failed.Err() == nil {
			a.awaitAudit(context.Background(), lastWait)
		}
		return nil
	})
	return nil
}

// awaitAudit gives both read models a chance to catch up. Whatever keeps one from
// doing so is reported by its projection.
func (a *App) awaitAudit(ctx context.Context, patience time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if a.Settle(ctx) == nil {
		applied, _ := a.Entries.Applied()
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
		for _, name := range []string{sqlite.Staged(entriesFile), sqlite.Staged(auditFile), scratchFile} {
			err = errors.Join(err, sqlite.Remove(a.projectionPath(name)))
		}
		return err
	}
	if err = clean(); err == nil {
		err = task()
	}
	return errors.Join(err, clean(), lock.Unlock())
}

// sweep removes what a killed task left behind.
func (a *App) sweep() error {
	if err := a.exclusively(func() error { return nil }); !errors.Is(err, errBusy) {
		return err
	}
	return nil
}
