package main

import (
	"context"

	"cadre/internal/app"
)

type resetLinkCommand struct {
	Name  string    `arg:"" help:"The user's name, as in their profile's address."`
	URL   string    `name:"url" default:"http://127.0.0.1:8080" placeholder:"URL" help:"The site's public address (default: http://127.0.0.1:8080)."`
	Flags taskFlags `embed:""`
}

func (c *resetLinkCommand) Run(ctx context.Context) error {
	_, err := onLog(ctx, c.Flags, "reset-link", func(site *app.App, _ app.Progress) (app.Reset, error) {
		return site.IssueReset(ctx, c.Name, c.URL)
	})
	return err
}
