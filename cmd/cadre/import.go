package main

import (
	"context"
	"errors"

	"cadre/internal/app"
	"cadre/internal/stackexchange"
)

type importCommand struct {
	Folder string      `arg:"" help:"The unpacked dump: Posts.xml, PostHistory.xml, Comments.xml and Users.xml."`
	Site   siteFlags   `embed:""`
	Output outputFlags `embed:""`
}

func (c *importCommand) Run(ctx context.Context) (err error) {
	dump, err := stackexchange.Open(c.Folder)
	if err != nil {
		return err
	}
	opts := c.Site.options("import")
	opts.Share = true
	site, err := app.Open(ctx, opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, site.Close()) }()

	bar := newProgress()
	report, err := dump.Import(ctx, site.Committer, bar.show)
	bar.finish()
	if err != nil {
		return err
	}
	if err := site.Publish(ctx); err != nil {
		opts.Logger.Warn("the import is on the log, but cannot be read everywhere yet", "error", err)
	}
	return c.Output.print(report)
}
