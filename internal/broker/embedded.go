package broker

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// startTimeout covers checking a large store after a crash.
const startTimeout = 10 * time.Minute

// startEmbedded runs the real NATS server in this process, synced on every
// write. It listens on loopback behind a fresh secret, for other cadre commands.
func startEmbedded(data string, logger *slog.Logger) (*server.Server, string, error) {
	secret := rand.Text()
	embedded, err := server.NewServer(&server.Options{
		ServerName:    "cadre",
		Host:          "127.0.0.1",
		Port:          server.RANDOM_PORT,
		Authorization: secret,
		MaxPayload:    maxPayload,
		JetStream:     true,
		StoreDir:      filepath.Join(data, "nats"),
		SyncAlways:    true,
		NoSigs:        true,
	})
	if err != nil {
		return nil, "", fmt.Errorf("set up the embedded NATS server: %w", err)
	}
	log := serverLog{logger.With("from", "nats"), make(chan error, 1)}
	embedded.SetLoggerV2(log, false, false, false)
	embedded.Start()
	select {
	case err = <-log.fatal:
	default:
		if embedded.ReadyForConnections(startTimeout) {
			return embedded, fmt.Sprintf("nats://%s@%s", secret, embedded.Addr()), nil
		}
		err = errors.New("it did not become ready")
	}
	embedded.Shutdown()
	return nil, "", fmt.Errorf("start the embedded NATS server: %w", err)
}

// serverLog passes the server's warnings on, and keeps the reason why it could not start.
type serverLog struct {
	logger *slog.Logger
	fatal  chan error
}

func (serverLog) Noticef(string, ...any) {}
func (serverLog) Debugf(string, ...any)  {}
func (serverLog) Tracef(string, ...any)  {}

func (l serverLog) Warnf(format string, args ...any)  { l.logger.Warn(fmt.Sprintf(format, args...)) }
func (l serverLog) Errorf(format string, args ...any) { l.logger.Error(fmt.Sprintf(format, args...)) }

func (l serverLog) Fatalf(format string, args ...any) {
	l.Errorf(format, args...)
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
