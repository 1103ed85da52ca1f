package commands

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"cadre/internal/state"
)

// Writes wait while a snapshot is saved, so one is due only after minSnapshotGap
// events, and after the log has grown by one part in snapshotGrowth.
const (
	minSnapshotGap = 50_000
	snapshotGrowth = 10
)

// loadSnapshot starts from the snapshot if it is whole and belongs to this log.
func (c *Committer) loadSnapshot(ctx context.Context) {
	if c.cfg.Snapshot == "" {
		return
	}
	if err := c.readSnapshot(ctx); err != nil && !errors.Is(err, fs.ErrNotExist) {
		c.cfg.Logger.Warn("reading the whole log, because the snapshot is of no use", "error", err)
	}
}

func (c *Committer) readSnapshot(ctx context.Context) error {
	file, err := os.Open(c.cfg.Snapshot)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	site, at, err := state.Load(file)
	if err != nil {
		return err
	}
	if holds, err := c.cfg.Log.Holds(ctx, at); err != nil || !holds {
		return errors.Join(errors.New("the log does not hold its last event"), err)
	}
	c.site, c.head, c.saved = site, at, at.Seq
	return nil
}

func (c *Committer) snapshotIfDue() {
	if c.head.Seq-c.saved >= max(minSnapshotGap, c.saved/snapshotGrowth) {
		c.saveSnapshot()
	}
}

func (c *Committer) saveSnapshot() {
	if c.cfg.Snapshot == "" || c.saved == c.head.Seq {
		return
	}
	c.saved = c.head.Seq
	if err := c.writeSnapshot(); err != nil {
		c.cfg.Logger.Warn("could not save the snapshot, so the next start will be slower", "error", err)
	}
}

func (c *Committer) writeSnapshot() error {
	file, err := os.OpenFile(c.cfg.Snapshot+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(c.site.Save(file, c.head.Hash), file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return os.Rename(file.Name(), c.cfg.Snapshot)
}
