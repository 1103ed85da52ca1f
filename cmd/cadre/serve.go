package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"time"

	"cadre/internal/app"
	"cadre/internal/throttle"
)

// defaultDrain gives a load balancer that probes every second the time to notice.
const defaultDrain = 2 * time.Second

type serveCommand struct {
	Site           siteFlags      `embed:""`
	Listen         string         `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Where to listen (default: 127.0.0.1:8080)."`
	URL            string         `name:"url" placeholder:"URL" help:"The site's public address, if it is behind a proxy."`
	RateLimit      string         `default:"on" enum:"on,off" help:"Limit how much one user or one address may do: on or off."`
	TrustedProxies []string       `placeholder:"ADDRESS" help:"The proxies whose X-Forwarded-For is believed, such as 127.0.0.1,10.0.0.0/8 (default: none)."`
	MaxSockets     uint32         `placeholder:"N" help:"How many sockets this node holds (default: 50000)."`
	Drain          *time.Duration `placeholder:"DURATION" help:"How long to go on serving after SIGTERM, while not ready (default: 2s with --nats, else 0s)."`
}

func (c *serveCommand) Help() string {
	return `A site with no admin prints a one-time set-up link, or makes the user "admin" from CADRE_ADMIN_PASSWORD.`
}

func (c *serveCommand) Run(ctx context.Context) error {
	var drain time.Duration
	if c.Drain != nil {
		drain = *c.Drain
	} else if c.Site.NATS != "" {
		drain = defaultDrain
	}
	var limits *throttle.Limits
	if c.RateLimit == "on" {
		limits = throttle.New(time.Now)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	return app.Run(ctx, c.Site.options("serve"), app.ServeOptions{
		Listener: listener, URL: c.URL, AdminPassword: os.Getenv("CADRE_ADMIN_PASSWORD"), Limits: limits, Drain: drain,
		TrustedProxies: c.TrustedProxies, MaxSockets: int(c.MaxSockets),
		Started: func(address, setupLink string) {
			fmt.Println("Cadre is running at", address)
			if setupLink != "" {
				fmt.Printf("\nOpen this link to make the admin account:\n\n    %s\n\n", setupLink)
			}
		},
	})
}
