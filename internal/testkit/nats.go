package testkit

import (
	"net"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// NATS is a server that is no part of the site under test.
type NATS struct {
	URL string

	t       testing.TB
	options server.Options
	running *server.Server
}

// StartNATS runs a server on loopback until the test ends.
func StartNATS(t testing.TB) *NATS {
	t.Helper()
	n := &NATS{t: t, options: server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), SyncAlways: true, MaxPayload: 4 << 20, NoSigs: true,
	}}
	t.Cleanup(n.Stop)
	n.Restart()
	return n
}

// Restart stops the server if it is running, and starts it at the same address.
func (n *NATS) Restart() {
	n.t.Helper()
	n.Stop()
	var err error
	n.running, err = server.NewServer(n.options.Clone())
	Check(n.t, err)
	n.running.Start()
	if !n.running.ReadyForConnections(patience) {
		n.t.Fatal("NATS did not start")
	}
	address, _ := n.running.Addr().(*net.TCPAddr)
	n.URL, n.options.Port = n.running.ClientURL(), address.Port
}

// Stop stops the server.
func (n *NATS) Stop() {
	if n.running != nil {
		n.running.Shutdown()
		n.running.WaitForShutdown()
		n.running = nil
	}
}
