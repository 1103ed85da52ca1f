package broker

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const secret = "hunter2"

// startOutside runs a server that is right for Cadre, but for a change.
func startOutside(t *testing.T, change func(*server.Options)) Options {
	t.Helper()
	options := &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, HTTPHost: "127.0.0.1", HTTPPort: server.RANDOM_PORT,
		JetStream: true, StoreDir: t.TempDir(), SyncAlways: true, MaxPayload: maxPayload, NoSigs: true,
	}
	change(options)
	outside, err := server.NewServer(options)
	if err != nil {
		t.Fatal(err)
	}
	outside.Start()
	t.Cleanup(outside.Shutdown)
	if !outside.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return Options{Data: t.TempDir(), URL: outside.Addr().String(), Monitor: "http://" + outside.MonitorAddr().String()}
}

// refuse wants an error that names a cause, and no secret in it or in the log.
func refuse(t *testing.T, opts Options, cause string) {
	t.Helper()
	var log bytes.Buffer
	b, err := Open(opts, slog.New(slog.NewTextHandler(&log, nil)))
	if err == nil {
		t.Fatalf("it connected, and should have named %q: %v", cause, b.Close())
	}
	if !strings.Contains(err.Error(), cause) || strings.Contains(err.Error()+log.String(), secret) {
		t.Errorf("want %q and no secret; got %q and the log %q", cause, err, &log)
	}
}

func TestAnOutsideServersSettingsAreCheckedAtStart(t *testing.T) {
	refuse(t, startOutside(t, func(o *server.Options) { o.SyncAlways = false }), `set "sync_interval: always"`)
	refuse(t, startOutside(t, func(o *server.Options) { o.JetStream = false }), "JetStream off")
	small := startOutside(t, func(o *server.Options) { o.MaxPayload = 1 << 20 })
	small.Monitor = ""
	refuse(t, small, "set it to 4MB")

	right := startOutside(t, func(*server.Options) {})
	start(t, right)
	right.Data, right.Replicas = t.TempDir(), 3
	refuse(t, right, "in no cluster")

	for version, old := range map[string]bool{"2.9.10": true, "2.11.9": true, "1.14.0": true, "": true, "2.12.0-RC.1": false, "3.0.0": false} {
		if err := (settings{Version: version}).check(); strings.Contains(err.Error(), "upgrade it to 2.12") != old {
			t.Errorf("version %q gives %v", version, err)
		}
	}
}

// selfSigned writes a certificate for loopback that is its own authority, and its key.
func selfSigned(t *testing.T) (certFile, keyFile string) {
	public, private, keyErr := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	cert, certErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, encodeErr := x509.MarshalPKCS8PrivateKey(private)
	certFile, keyFile = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	if err := errors.Join(keyErr, certErr, encodeErr,
		os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600),
		os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600)); err != nil {
		t.Fatal(err)
	}
	return certFile, keyFile
}

func TestAPasswordAndTLSAreUsedAndPassedOnToCommands(t *testing.T) {
	cert, key := selfSigned(t)
	stranger, _ := selfSigned(t)
	opts := startOutside(t, func(o *server.Options) {
		config, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: cert, KeyFile: key, CaFile: cert, Verify: true})
		if err != nil {
			t.Fatal(err)
		}
		o.TLSConfig, o.TLSVerify, o.TLSTimeout, o.Username, o.Password = config, true, time.Minute.Seconds(), "cadre", secret
	})
	for cause, wrong := range map[string]Credentials{
		"uthorization":       {User: "cadre", Password: secret + "x", CA: cert, Cert: cert, Key: key},
		"unknown authority":  {User: "cadre", Password: secret, CA: stranger, Cert: cert, Key: key},
		"connect to NATS":    {User: "cadre", Password: secret, CA: cert},
		"--nats-key go":      {Cert: cert},
		"--nats-password go": {Password: secret},
		"--nats-creds must":  {File: secret},
	} {
		opts.Credentials = wrong
		refuse(t, opts, cause)
	}
	opts.Credentials = Credentials{User: "cadre", Password: secret, CA: cert, Cert: cert, Key: key}
	start(t, opts)
	start(t, Options{Data: opts.Data, Share: true})
}

func TestAnAddressThatWouldShowPartOfItsSecretIsRefused(t *testing.T) {
	for _, address := range []string{"nats://" + secret + ",x@127.0.0.1", "nats://" + secret + "/x@127.0.0.1", "nats://u:" + secret + "#x@127.0.0.1"} {
		if hosts, err := hostsOf(address); err == nil || strings.Contains(err.Error(), secret) {
			t.Errorf("%s gives %q, %v", address, hosts, err)
		}
	}
	if hosts, err := hostsOf("tls://u:" + secret + "@a:1, " + secret + "@b:2,"); hosts != "a:1,b:2" {
		t.Errorf("a good list gives %q, %v", hosts, err)
	}
}
