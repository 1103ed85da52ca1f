package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/backup"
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
	if last, err := a.Log.Last(ctx); err != nil || last == 0 {
		return Copied{}, cmp.Or(err, errNoSite)
	}
	// Text that is erased on the log must not go into a new backup.
	if err := a.finishErasures(ctx); err != nil {
		return Copied{}, err
	}
	head, err := backup.Write(ctx, path, backup.Site{Log: a.Log, Accounts: a.accounts, JetStream: a.broker.JetStream}, progress)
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
	if _, err := a.Replay(ctx, "", progress); err != nil {
		opts.Logger.Warn(`the site is restored, but not all of its read models; run "cadre replay"`, "error", err)
	}
	return Copied{path, file.Head.Seq, file.Head.Hash}, a.Close()
}

func (a *App) load(ctx context.Context, file *backup.File, progress Progress) error {
	js, replicas := a.broker.JetStream, a.opts.Replicas
	touched := false
	err := file.Events(progress, func(dump io.Reader) error {
		return events.Load(ctx, js, replicas, dump, func(log *events.Log) (err error) {
			a.Log, touched = log, true
			if a.accounts, err = accounts.Open(ctx, js, replicas); err != nil {
				return err
			}
			if err := file.LoadRest(ctx, backup.Site{Accounts: a.accounts, JetStream: js}, replicas); err != nil {
				return err
			}
			return a.beginEpoch(ctx)
		})
	})
	if errors.Is(err, events.ErrNotEmpty) {
		return fmt.Errorf("%w; restore into an empty data folder, or onto a NATS server with no site", err)
	} else if err != nil && touched {
		ctx := context.WithoutCancel(ctx)
		return errors.Join(err, accounts.Remove(ctx, js), backup.RemoveUploads(ctx, js))
	}
	return err
}

func (a *App) beginEpoch(ctx context.Context) error {
	committer, err := commands.Open(ctx, a.committerConfig(a.Log))
	if err != nil {
		return err
	}
	running, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() { ended <- committer.Run(running) }()
	_, err = committer.Do(ctx, commands.Request{Command: commands.NewEpoch{}})
	stop()
	if err = errors.Join(err, <-ended); err != nil {
		return err
	}
	return a.finishErasures(ctx)
}

func absent(paths ...string) (missing []string) {
	for _, path := range paths {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, path)
		}
	}
	return missing
}
