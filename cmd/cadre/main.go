// Command cadre runs a Cadre site, and the operator's tasks on one.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"cadre/internal/app"
	"cadre/internal/broker"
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
	Version   versionCommand   `cmd:"" help:"Print the version."`
}

// siteFlags say where a site lives.
type siteFlags struct {
	Data       string    `default:"./data" placeholder:"DIR" help:"The data folder (default: ./data)."`
	NATS       string    `name:"nats" placeholder:"URL[,URL]" help:"Use an outside NATS server or cluster, not the embedded server."`
	Clickhouse string    `placeholder:"DSN" help:"Keep the audit log in ClickHouse, such as clickhouse://user:password@host:9000/cadre."`
	Replicas   int       `default:"1" enum:"1,2,3,4,5" placeholder:"N" help:"How many NATS servers hold the site, at least (default: 1)."`
	Log        logFlags  `embed:"" prefix:"log-"`
	Outside    natsFlags `embed:"" prefix:"nats-" group:"With --nats:"`
}

// natsFlags say how to reach outside NATS servers.
type natsFlags struct {
	Token    string `placeholder:"SECRET" help:"Sign in with a token. Prefer the variable: other users can see flags."`
	User     string `placeholder:"NAME" help:"Sign in as this user."`
	Password string `placeholder:"SECRET" help:"That user's password. Prefer the variable."`
	Creds    string `placeholder:"FILE" help:"Sign in with a .creds file."`
	CA       string `name:"ca" placeholder:"FILE" help:"Require TLS, and trust the authorities in this PEM file."`
	Cert     string `placeholder:"FILE" help:"Show the servers this PEM certificate."`
	Key      string `placeholder:"FILE" help:"That certificate's private key."`
	Monitor  string `placeholder:"URL[,URL]" help:"The servers' monitoring addresses, to check that each syncs every write."`
}

func (f siteFlags) options(command string) app.Options {
	n := f.Outside
	return app.Options{
		Credentials: broker.Credentials{Token: n.Token, User: n.User, Password: n.Password, File: n.Creds, CA: n.CA, Cert: n.Cert, Key: n.Key},
		Monitor:     n.Monitor,
		Data:        f.Data, NATS: f.NATS, ClickHouse: f.Clickhouse, Replicas: f.Replicas,
		Command: command, Logger: f.Log.logger(),
	}
}

func main() {
	tuneRuntime()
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
