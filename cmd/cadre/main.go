// Command cadre runs a Cadre site, and the operator's tasks on one.
package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"cadre/internal/app"
)

type commandLine struct {
	Serve  serveCommand `cmd:"" help:"Run the site."`
	Import struct {
		Stackexchange importCommand `cmd:"" help:"Import a Stack Exchange site dump into a new board."`
	} `cmd:"" help:"Bring in posts from elsewhere."`
	Replay  replayCommand  `cmd:"" help:"Rebuild read models from the log."`
	Verify  verifyCommand  `cmd:"" help:"Check the log's chain, and the read models against the log."`
	Backup  backupCommand  `cmd:"" help:"Write the whole site to one file."`
	Restore restoreCommand `cmd:"" help:"Make a site from a backup."`

	ResetLink resetLinkCommand `cmd:"" help:"Print a one-time link that sets a user's password."`
}

// siteFlags say where a site lives.
type siteFlags struct {
	Data       string `default:"./data" placeholder:"DIR" help:"The data folder (default: ./data)."`
	NATS       string `name:"nats" placeholder:"URL[,URL]" help:"Use an outside NATS server, not the embedded one."`
	Clickhouse string `placeholder:"DSN" help:"Keep the audit log in ClickHouse, such as clickhouse://user:password@host:9000/cadre."`
	Replicas   int    `default:"1" enum:"1,2,3,4,5" placeholder:"N" help:"How many NATS servers hold a new site's log (default: 1)."`
}

func (f siteFlags) options(command string) app.Options {
	return app.Options{
		Data: f.Data, NATS: f.NATS, ClickHouse: f.Clickhouse, Replicas: f.Replicas,
		Command: command, Logger: slog.New(slog.NewTextHandler(os.Stderr, nil)),
	}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)

	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	command := kong.Parse(&commandLine{},
		kong.Name("cadre"),
		kong.Description("An event-sourced forum. Every flag can also be set as CADRE_<FLAG>."),
		kong.DefaultEnvars("CADRE"),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	if err := command.Run(); err != nil {
		fmt.Fprintln(os.Stderr, "cadre:", err)
		os.Exit(1)
	}
}
