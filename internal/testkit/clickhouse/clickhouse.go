// Package clickhouse gives a test a real ClickHouse server of its own.
package clickhouse

import (
	"bufio"
	"bytes"
	"errors"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"cadre/internal/tools/clickhouse/libchdb"
)

const (
	startTimeout = 2 * time.Minute

	// Ports come from below the range that systems give to outgoing
	// connections, so that none takes the port between Kill and Restart.
	firstPort, portCount = 20000, 12000
	maxPortTries         = 100
)

// A Server is a ClickHouse process. Call its methods from the test's goroutine.
type Server struct {
	t                   testing.TB
	program, data, port string

	process  *exec.Cmd
	lifeline *os.File // the process exits when this closes, so it cannot outlive ours
}

// Start returns a running, empty server that ends with the test. It skips the
// test if the engine has not been fetched.
func Start(t testing.TB) *Server {
	t.Helper()
	if _, err := libchdb.Find(); errors.Is(err, libchdb.ErrAbsent) {
		t.Skip(err)
	}
	folder := t.TempDir()
	s := &Server{t: t, program: filepath.Join(folder, "clickhouse"), data: filepath.Join(folder, "data")}
	build := exec.Command("go", "build", "-o", s.program, "cadre/internal/tools/clickhouse")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("build the ClickHouse runner: %v\n%s", err, output)
	}
	s.port = freePort(t)
	t.Cleanup(s.Kill)
	s.Restart()
	return s
}

// DSN names the server's native port.
func (s *Server) DSN() string { return "clickhouse://127.0.0.1:" + s.port }

// Kill ends the server with SIGKILL and waits until it is gone. It does nothing
// to a server that is not running.
func (s *Server) Kill() {
	if s.process == nil {
		return
	}
	// The errors say only that it was killed, or had already ended.
	_ = s.process.Process.Kill()
	_ = s.process.Wait()
	_ = s.lifeline.Close()
	s.process = nil
}

// Restart kills the server if it is running, starts it on the same port and
// data, and waits until it accepts connections.
func (s *Server) Restart() {
	s.t.Helper()
	s.Kill()
	theirEnd, ourEnd, err := os.Pipe()
	if err != nil {
		s.t.Fatal(err)
	}
	defer theirEnd.Close()

	var complaints bytes.Buffer
	process := exec.Command(s.program, "--path", s.data, "--tcp-port", s.port, "--lifeline", "3")
	process.ExtraFiles, process.Stderr = []*os.File{theirEnd}, &complaints
	stdout, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		s.t.Fatalf("start ClickHouse: %v", errors.Join(err, ourEnd.Close()))
	}
	s.process, s.lifeline = process, ourEnd

	giveUp := time.AfterFunc(startTimeout, func() { _ = process.Process.Kill() })
	defer giveUp.Stop()
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "ready\n" {
		s.Kill()
		s.t.Fatalf("ClickHouse did not become ready: %s%s", line, &complaints)
	}
}

func freePort(t testing.TB) string {
	t.Helper()
	for range maxPortTries {
		port := strconv.Itoa(firstPort + rand.IntN(portCount))
		if listener, err := net.Listen("tcp", "127.0.0.1:"+port); err == nil && listener.Close() == nil {
			return port
		}
	}
	t.Fatal("found no free port for ClickHouse")
	return ""
}
