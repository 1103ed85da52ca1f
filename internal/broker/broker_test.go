package broker

import (
	"log/slog"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

func start(t *testing.T, opts Options) *Broker {
	t.Helper()
	b, err := Open(opts, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	return b
}

func TestEmbeddedServerSyncsEveryWriteAndAdmitsNoStranger(t *testing.T) {
	b := start(t, Options{Data: t.TempDir()})
	if !b.embedded.JetStreamConfig().SyncAlways {
		t.Error("writes are not synced")
	}
	address, _ := b.embedded.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() {
		t.Errorf("it listens on %s", address)
	}
	if conn, err := nats.Connect(address.String()); err == nil {
		conn.Close()
		t.Error("it admits a client with no secret")
	}
}

func TestAFolderInUseIsRefusedOrShared(t *testing.T) {
	data := t.TempDir()
	first := start(t, Options{Data: data, Command: "serve"})
	if _, err := Open(Options{Data: data}, nil); err == nil || !strings.Contains(err.Error(), `in use by "cadre serve"`) {
		t.Errorf("a second server gets %v", err)
	}
	second := start(t, Options{Data: data, Share: true})
	if second.OwnsFolder() || second.conn.ConnectedServerId() != first.embedded.ID() {
		t.Error("a sharing command did not join the running server")
	}
}

func TestAFailedConnectionDoesNotShowTheSecret(t *testing.T) {
	address := start(t, Options{Data: t.TempDir()}).embedded.Addr().String()
	for _, url := range []string{"nats://hunter2@" + address, "nats://user:hunter2@" + address + ":x"} {
		if _, err := Open(Options{Data: t.TempDir(), URL: url}, nil); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v", err)
		}
	}
}
