// Package broker connects a process to its site's NATS server: one that it
// runs itself on the data folder, the one that another process runs there, or
// an outside one.
package broker

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// maxPayload fits the largest event: a 512 KiB body in which every byte needs a
// six-byte JSON escape.
const maxPayload = 4 << 20

const (
	reconnectWait = 250 * time.Millisecond
	// An outside server that leaves maxPings in a row unanswered, or takes nothing for writeTimeout, is left for another.
	pingEvery    = 2 * time.Second
	maxPings     = 2
	writeTimeout = 10 * time.Second
)

// Options says which server to use.
type Options struct {
	// Data is the data folder.
	Data string
	// URL lists outside servers, with commas. Empty means the embedded one.
	URL         string
	Credentials Credentials
	// Monitor lists the monitoring addresses of outside servers whose settings are to be checked, with commas.
	Monitor string
	// Replicas is how many servers the site is to be kept on.
	Replicas int
	// ClickHouse is passed on to processes that share the folder.
	ClickHouse string
	// Command names this process to anyone who finds the folder in use.
	Command string
	// Share joins the process that holds the folder, instead of failing.
	Share bool
}

// Broker is an open connection, with whatever had to be started for it.
type Broker struct {
	JetStream jetstream.JetStream
	// Holder is the process that holds the data folder, which may be this one.
	Holder Holder

	conn     *nats.Conn
	embedded *server.Server
	folder   *folder
}

// Open takes the data folder and connects.
func Open(opts Options, logger *slog.Logger) (*Broker, error) {
	_, statErr := os.Stat(opts.Data)
	b := &Broker{}
	if err := b.open(opts, logger); err != nil {
		if b.folder != nil && b.embedded == nil && errors.Is(statErr, fs.ErrNotExist) {
			// The folder was made just now, and holds only the lock.
			return nil, errors.Join(err, b.Close(), os.Remove(filepath.Join(opts.Data, lockFile)), os.Remove(opts.Data))
		}
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

func (b *Broker) open(opts Options, logger *slog.Logger) error {
	var err error
	b.folder, err = takeFolder(opts.Data)
	if errors.Is(err, errInUse) {
		return b.share(opts, logger)
	} else if err != nil {
		return err
	}

	if opts.URL != "" {
		err = b.connectOutside(&opts, logger)
	} else if b.embedded, opts.URL, err = startEmbedded(opts.Data, logger); err == nil {
		err = b.connect(opts.URL, logger, nats.InProcessServer(b.embedded))
	}
	if err != nil {
		return err
	}
	b.Holder = Holder{rand.Text(), os.Getpid(), opts.Command, opts.URL, opts.Credentials, opts.ClickHouse}
	return b.folder.announce(b.Holder)
}

// share connects to the server of the process that holds the folder.
func (b *Broker) share(opts Options, logger *slog.Logger) (err error) {
	if b.Holder, err = readHolder(opts.Data); err != nil {
		return fmt.Errorf("the data folder %s is in use by another Cadre process: %w", opts.Data, err)
	}
	if !opts.Share {
		return fmt.Errorf("the data folder %s is in use by %s; stop that first, or choose another folder with --data", opts.Data, b.Holder)
	}
	if opts.URL == "" {
		opts.URL, opts.Credentials = b.Holder.NATS, b.Holder.Credentials
	}
	return b.connectOutside(&opts, logger)
}

func (b *Broker) connectOutside(opts *Options, logger *slog.Logger) error {
	if err := opts.Credentials.locate(); err != nil {
		return err
	}
	how, err := opts.Credentials.options()
	if err != nil {
		return err
	}
	// A command that joins a busy process on this machine has no other server to turn to.
	if opts.URL != b.Holder.NATS {
		how = append(how, nats.PingInterval(pingEvery), nats.MaxPingsOutstanding(maxPings), nats.FlusherTimeout(writeTimeout), nats.ReconnectOnFlusherError())
	}
	if err := b.connect(opts.URL, logger, how...); err != nil {
		return err
	}
	return b.checkOutside(*opts, logger)
}

func (b *Broker) connect(address string, logger *slog.Logger, how ...nats.Option) error {
	hosts, err := hostsOf(address)
	if err != nil {
		return err
	}
	b.conn, err = nats.Connect(address, append(how,
		nats.Name("cadre"),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(reconnectWait),
		// A write must fail while the server is away, not be sent at some later time.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				logger.Warn("lost the connection to NATS", "error", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) { logger.Info("connected to NATS again", "server", conn.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			logger.Warn("NATS reported an error", "error", err)
		}),
	)...)
	if err != nil {
		return fmt.Errorf("connect to NATS at %s: %w", hosts, err)
	}
	b.JetStream, err = jetstream.New(b.conn)
	return err
}

// Embedded reports whether the server runs in this process, so that the site has no other node.
func (b *Broker) Embedded() bool { return b.embedded != nil }

// Clustered reports whether the connected server is one of a cluster.
func (b *Broker) Clustered() bool { return b.conn.ConnectedClusterName() != "" }

// Move leaves a cluster's server for the next one.
func (b *Broker) Move() {
	if b.Clustered() {
		_ = b.conn.ForceReconnect() // it fails only once the connection is closed
	}
}

// OwnsFolder reports whether this process holds the data folder, and so may write its read models.
func (b *Broker) OwnsFolder() bool { return b.folder != nil }

// Close disconnects, stops the embedded server and frees the folder.
func (b *Broker) Close() error {
	if b.conn != nil {
		b.conn.Close()
	}
	if b.embedded != nil {
		b.embedded.Shutdown()
		b.embedded.WaitForShutdown()
	}
	if b.folder != nil {
		return b.folder.release()
	}
	return nil
}
