package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"cadre/internal/app"
)

type serveCommand struct {
	Site      siteFlags `embed:""`
	Listen    string    `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Where to listen (default: 127.0.0.1:8080)."`
	URL       string    `name:"url" placeholder:"URL" help:"The site's public address, if it is behind a proxy."`
	RateLimit string    `default:"on" enum:"on,off" help:"Slow down password guessing and mass registration: on or off."`
}

func (c *serveCommand) Help() string {
	return `A site with no admin prints a one-time set-up link, or makes the user "admin" from CADRE_ADMIN_PASSWORD.`
}

func (c *serveCommand) Run(ctx context.Context) (err error) {
	site, err := app.Open(ctx, c.Site.options("serve"))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, site.Close()) }()

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	return site.Serve(ctx, app.ServeOptions{
		Listener: listener, URL: c.URL, AdminPassword: os.Getenv("CADRE_ADMIN_PASSWORD"), RateLimit: c.RateLimit == "on",
		Started: func(address, setupLink string) {
			fmt.Println("Cadre is running at", address)
			if setupLink != "" {
				fmt.Printf("\nOpen this link to make the admin account:\n\n    %s\n\n", setupLink)
			}
		},
	})
}
