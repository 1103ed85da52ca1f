package deploy_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

// findNginx looks where scripts/ensure-nginx does.
func findNginx(t *testing.T) string {
	if named := os.Getenv("CADRE_NGINX"); named != "" {
		return named
	}
	cache, _ := os.UserCacheDir()
	for _, program := range []string{"nginx", "/usr/sbin/nginx", filepath.Join(cache, "cadre", "nginx")} {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	t.Skip(`nginx is not installed: run "make test" once, or set CADRE_NGINX to its path`)
	return ""
}

// proxy is nginx on loopback, with the shipped files. Only their ports, log folder and nodes are changed.
type proxy struct {
	t               *testing.T
	program, prefix string
	secure, plain   string
	url             string
	transport       *http.Transport
}

func newProxy(t *testing.T) *proxy {
	t.Parallel()
	p := &proxy{t: t, program: findNginx(t), prefix: t.TempDir(), secure: freeAddress(t), plain: freeAddress(t)}
	p.url = "https://" + p.secure
	return p
}

func freeAddress(t *testing.T) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func (p *proxy) read(name string) string {
	content, err := os.ReadFile(filepath.Join(p.prefix, name))
	testkit.Check(p.t, err)
	return string(content)
}

func (p *proxy) write(name, content string) {
	testkit.Check(p.t, os.WriteFile(filepath.Join(p.prefix, name), []byte(content), 0o600))
}

// start takes the nodes' URLs.
func (p *proxy) start(nodes ...string) {
	t := p.t
	testkit.Check(t, os.CopyFS(filepath.Join(p.prefix, "cadre"), os.DirFS("nginx")))
	p.write("nginx.conf", p.read("cadre/standalone.conf"))
	p.write("cadre/listen.conf", strings.NewReplacer("listen 80", "listen "+p.plain, "listen 443", "listen "+p.secure, "/var/log/nginx/", "").Replace(p.read("cadre/listen.conf")))
	var list string
	for _, node := range nodes {
		list += strings.Replace(p.read("cadre/nodes.conf"), "127.0.0.1:8080", strings.TrimPrefix(node, "http://"), 1)
	}
	p.write("cadre/nodes.conf", list)
	p.certify()

	// As one process it keeps the test's user, who alone can read the folder.
	nginx := exec.CommandContext(t.Context(), p.program, "-e", "stderr", "-p", p.prefix, "-c", "nginx.conf", "-g", "daemon off; master_process off;")
	nginx.Stderr = t.Output()
	testkit.Check(t, nginx.Start())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = nginx.Wait()
	}()
	t.Cleanup(func() { <-ended })
	testkit.Eventually(t, "nginx listens", func() bool {
		select {
		case <-ended:
			t.Fatal("nginx has ended")
		default:
		}
		// It writes this once it has its ports.
		_, err := os.Stat(filepath.Join(p.prefix, "nginx.pid"))
		return err == nil
	})
}

// certify borrows the standard library's certificate for loopback.
func (p *proxy) certify() {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	testkit.Check(p.t, err)
	p.write("cadre/key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	p.write("cadre/certificate.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	roots := x509.NewCertPool()
	roots.AddCert(lender.Certificate())
	p.transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true, ForceAttemptHTTP2: true}
}

// send takes "METHOD /path" or "METHOD URL", and headers as names and values in turn.
func (p *proxy) send(route, body string, headers ...string) (*http.Response, string) {
	p.t.Helper()
	method, address, _ := strings.Cut(route, " ")
	if strings.HasPrefix(address, "/") {
		address = p.url + address
	}
	request, err := http.NewRequestWithContext(p.t.Context(), method, address, strings.NewReader(body))
	testkit.Check(p.t, err)
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := p.transport.RoundTrip(request)
	testkit.Check(p.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	testkit.Check(p.t, err)
	return response, string(answer)
}

// want ends the test unless the answer has that status and holds that text, in its headers or its body.
func (p *proxy) want(status int, text, route, body string, headers ...string) (*http.Response, string) {
	p.t.Helper()
	response, answer := p.send(route, body, headers...)
	if whole := fmt.Sprint(response.Header) + answer; response.StatusCode != status || !strings.Contains(whole, text) {
		p.t.Fatalf("%s: got %d, want %d and %q: %.900s", route, response.StatusCode, status, text, whole)
	}
	return response, answer
}
