package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/backup"
	"cadre/internal/marks"
	"cadre/projections"
	"cadre/projections/audit"
)

// Copied says what a backup holds, or what a restore brought back.
type Copied struct {
	File string     `json:"file"`
	Seq  events.Seq `json:"seq"`
	Hash string     `json:"hash"`
}

func (c Copied) String() string {
	return fmt.Sprintf("%s holds %d events, with the head\n%d:%s", c.File, c.Seq, c.Seq, c.Hash)
}

// Backup writes the site to a file, which appears only when it is whole.
func (a *App) Backup(ctx context.Context, path string, progress Progress) (Copied, error) {
	if err := a.checkSite(ctx); err != nil {
		return Copied{}, err
	}
	// Text that is erased on the log must not go into a new backup.
	if err := a.finishErasures(ctx); err != nil {
		return Copied{}, err
	}
	head, err := backup.Write(ctx, path, backup.Site{Log: a.Log, Accounts: a.accounts, Marks: a.marks, Uploads: a.uploads}, progress)
	return Copied{path, head.Seq, head.Hash}, err
}

// Restore makes a site from a backup, which it verifies first. It refuses a site
// that has events, and leaves nothing behind if it fails.
func Restore(ctx context.Context, opts Options, path string, progress Progress) (Copied, error) {
	file, err := backup.Open(path, progress)
	if err != nil {
		return Copied{}, err
	}
	defer func() { _ = file.Close() }()

	made := absent(opts.Data, filepath.Join(opts.Data, "nats"), filepath.Join(opts.Data, "projections"), filepath.Join(opts.Data, "lock"))
	a := newApp(opts)
	if err := a.connect(); err != nil {
		return Copied{}, err
	}
	if err := a.load(ctx, file, progress); err != nil {
		err = errors.Join(err, a.Close())
		for _, path := range made {
			err = errors.Join(err, os.RemoveAll(path))
		}
		return Copied{}, err
	}

	// The site is whole by now, and a start would build what is missing.
	if err := a.rebuild(ctx, progress); err != nil {
		opts.Logger.Warn(`the site is restored, but not all of its read models; "cadre replay" rebuilds them`, "error", err)
	}
	return Copied{path, file.Head.Seq, file.Head.Hash}, a.Close()
}

// rebuild builds a restored site's read models. It leaves alone a ClickHouse that has events
// which the backup lacks: that may be a live site's, or the only record of what was lost.
func (a *App) rebuild(ctx context.Context, progress Progress) error {
	for _, model := range allModels {
		if model == auditModel && a.opts.ClickHouse != "" {
			present, err := audit.OpenClickHouse(a.opts.ClickHouse)
			if err != nil {
				return err
			}
			_, err = projections.Check(ctx, a.Log, present)
			if err = errors.Join(err, present.Close()); err != nil {
				return fmt.Errorf("ClickHouse is left as it was: %w", err)
			}
		}
		if _, err := a.Replay(ctx, model, progress); err != nil {
			return err
		}
	}
	return nil
}

func (a *App) load(ctx context.Context, file *backup.File, progress Progress) error {
	js, replicas := a.broker.JetStream, a.opts.Replicas
	touched := false
	err := file.Events(progress, func(dump io.Reader) error {
		return events.Load(ctx, js, replicas, dump, func(log *events.Log) error {
			a.Log, touched = log, true
			// A restore that was killed may have left some behind.
			if err := removeRest(ctx, js); err != nil {
				return err
			}
			if err := a.openStores(ctx); err != nil {
				return err
			}
			if err := file.LoadRest(ctx, backup.Site{Accounts: a.accounts, Marks: a.marks, JetStream: js}); err != nil {
				return err
			}
			return a.beginEpoch(ctx)
		})
	})
	if errors.Is(err, events.ErrNotEmpty) {
		return fmt.Errorf("%w; restore into an empty data folder, or onto a NATS server with no site", err)
	} else if err != nil && touched {
		return errors.Join(err, removeRest(context.WithoutCancel(ctx), js))
	}
	return err
}

func removeRest(ctx context.Context, js jetstream.JetStream) error {
	return errors.Join(accounts.Remove(ctx, js), marks.Remove(ctx, js), backup.RemoveUploads(ctx, js))
}

func (a *App) beginEpoch(ctx context.Context) error {
	if _, err := a.commitOne(ctx, commands.NewEpoch{}); err != nil {
		return err
	}
	return a.finishErasures(ctx)
}

// commitOne carries out one of the operator's commands on a site that was opened with no committer.
func (a *App) commitOne(ctx context.Context, command commands.Command) (commands.Result, error) {
	committer, err := commands.Open(ctx, a.committerConfig(a.Log))
	if err != nil {
		return commands.Result{}, err
	}
	running, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() { ended <- committer.Run(running) }()
	result, err := committer.Do(ctx, commands.Request{Command: command})
	stop()
	return result, errors.Join(err, <-ended)
}

func absent(paths ...string) (missing []string) {
	for _, path := range paths {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, path)
		}
	}
	return missing
}
