package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"cadre/events"
	"cadre/internal/app"
)

// taskFlags are those of a command that works on a site, whether or not it is serving.
type taskFlags struct {
	Site   siteFlags   `embed:""`
	Output outputFlags `embed:""`
}

// onLog runs a task that needs only the log, and prints its result.
func onLog[R fmt.Stringer](ctx context.Context, f taskFlags, name string, task func(*app.App, app.Progress) (R, error)) (result R, err error) {
	if _, err := os.Stat(f.Site.Data); err != nil && f.Site.NATS == "" {
		return result, fmt.Errorf("there is no site in %s; name its folder with --data", f.Site.Data)
	}
	opts := f.Site.options(name)
	opts.Share, opts.Bare = true, true
	site, err := app.Open(ctx, opts)
	if err != nil {
		return result, err
	}
	bar := newProgress()
	result, err = task(site, bar.show)
	bar.finish()
	if err = errors.Join(err, site.Close()); err != nil {
		return result, err
	}
	return result, f.Output.print(result)
}

type replayCommand struct {
	Model string    `arg:"" optional:"" help:"entries, activity, search or audit. All, if absent."`
	Flags taskFlags `embed:""`
}

func (c *replayCommand) Run(ctx context.Context) error {
	_, err := onLog(ctx, c.Flags, "replay", func(site *app.App, progress app.Progress) (app.Replayed, error) {
		return site.Replay(ctx, c.Model, progress)
	})
	return err
}

type verifyCommand struct {
	Head  string    `placeholder:"SEQ:HASH" help:"A head that was noted earlier, which must still be part of the log."`
	Flags taskFlags `embed:""`
}

var headPattern = regexp.MustCompile(`^([1-9][0-9]{0,17}):([0-9a-f]{64})$`)

func (c *verifyCommand) Run(ctx context.Context) error {
	var head events.Position
	if parts := headPattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(c.Head))); parts != nil {
		seq, _ := strconv.ParseInt(parts[1], 10, 64)
		head = events.Position{Seq: events.Seq(seq), Hash: parts[2]}
	} else if c.Head != "" {
		return errors.New(`--head must be a sequence, a colon and 64 hex digits, as "cadre verify" prints it`)
	}
	result, err := onLog(ctx, c.Flags, "verify", func(site *app.App, progress app.Progress) (app.Verified, error) {
		return site.Verify(ctx, head, progress)
	})
	if err == nil && !result.OK {
		return errors.New("the site did not verify")
	}
	return err
}

type backupCommand struct {
	File  string    `arg:"" help:"The file to write. It holds every private post and password hash."`
	Flags taskFlags `embed:""`
}

func (c *backupCommand) Run(ctx context.Context) error {
	_, err := onLog(ctx, c.Flags, "backup", func(site *app.App, progress app.Progress) (app.Copied, error) {
		return site.Backup(ctx, c.File, progress)
	})
	return err
}

type restoreCommand struct {
	File  string    `arg:"" help:"A file from \"cadre backup\"."`
	Flags taskFlags `embed:""`
}

func (c *restoreCommand) Run(ctx context.Context) error {
	bar := newProgress()
	result, err := app.Restore(ctx, c.Flags.Site.options("restore"), c.File, bar.show)
	if bar.finish(); err != nil {
		return err
	}
	return c.Flags.Output.print(result)
}
