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
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// maxPayload fits the largest event: a 512 KiB body in which every byte needs a
// six-byte JSON escape.
const maxPayload = 4 << 20

const reconnectWait = 250 * time.Millisecond

// Options says which server to use.
type Options struct {
	// Data is the data folder.
	Data string
	// URL lists outside servers, with commas. Empty means the embedded one.
	URL string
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

	address := opts.URL
	var how []nats.Option
	if address == "" {
		if b.embedded, address, err = startEmbedded(opts.Data, logger); err != nil {
			return err
		}
		how = append(how, nats.InProcessServer(b.embedded))
	}
	if err := b.connect(address, logger, how...); err != nil {
		return err
	}
	b.Holder = Holder{rand.Text(), os.Getpid(), opts.Command, address, opts.ClickHouse}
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
		opts.URL = b.Holder.NATS
	}
	return b.connect(opts.URL, logger)
}

func (b *Broker) connect(address string, logger *slog.Logger, how ...nats.Option) (err error) {
	b.conn, err = nats.Connect(address, append(how,
		nats.Name("cadre"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(reconnectWait),
		// A write must fail while the server is away, not be sent at some later time.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				logger.Warn("lost the connection to NATS", "error", err)
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) { logger.Info("connected to NATS again") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			logger.Warn("NATS reported an error", "error", err)
		}),
	)...)
	if err != nil {
		if parseErr, ok := errors.AsType[*url.Error](err); ok {
			err = parseErr.Err // its message repeats the URL, secret and all
		}
		return fmt.Errorf("connect to NATS at %s: %w", withoutSecrets(address), err)
	}
	if b.conn.MaxPayload() < maxPayload {
		return fmt.Errorf("the NATS server's max_payload is %d bytes; set it to 4MB or more, so that the largest post fits", b.conn.MaxPayload())
	}
	b.JetStream, err = jetstream.New(b.conn)
	return err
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

func withoutSecrets(addresses string) string {
	list := strings.Split(addresses, ",")
	for i, address := range list {
		list[i] = address[strings.LastIndex(address, "@")+1:]
	}
	return strings.Join(list, ",")
}
