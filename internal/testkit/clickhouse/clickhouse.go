// Package clickhouse gives a test a real ClickHouse server of its own.
package clickhouse

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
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
	maxRevivals  = 5

	// Ports come from below the range that systems give to outgoing
	// connections, so that none takes the port between Kill and Restart.
	firstPort, portCount = 20000, 12000
	maxPortTries         = 100
)

// A Server is a ClickHouse process. Call its methods from the test's goroutine.
type Server struct {
	t                   testing.TB
	program, data, port string

	// The process exits when the lifeline closes, so it cannot outlive ours.
	lifeline, theirEnd *os.File
	stop               context.CancelFunc
	ended              chan struct{}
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
	var err error
	if s.theirEnd, s.lifeline, err = os.Pipe(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		s.Kill()
		_, _ = s.lifeline.Close(), s.theirEnd.Close()
	})
	s.Restart()
	return s
}

// DSN names the server's native port.
func (s *Server) DSN() string { return "clickhouse://127.0.0.1:" + s.port }

// Kill ends the server with SIGKILL and waits until it is gone. It does nothing
// to a server that is not running.
func (s *Server) Kill() {
	if s.stop != nil {
		s.stop()
		<-s.ended
		s.stop = nil
	}
}

// Restart kills the server if it is running, starts it on the same port and
// data, and waits until it accepts connections.
func (s *Server) Restart() {
	s.t.Helper()
	s.Kill()
	ctx, stop := context.WithCancel(context.Background())
	process, err := s.launch(ctx)
	if err != nil {
		stop()
		s.t.Fatal(err)
	}
	s.stop, s.ended = stop, make(chan struct{})
	go s.supervise(ctx, process)
}

// supervise starts the engine again when it dies by itself. Its library can
// abort when a client vanishes at the wrong moment, which tests make happen.
func (s *Server) supervise(ctx context.Context, process *exec.Cmd) {
	defer close(s.ended)
	for range maxRevivals {
		err := process.Wait()
		if ctx.Err() != nil || err == nil {
			return
		}
		s.t.Logf("ClickHouse died by itself (%v), and is started again", err)
		if process, err = s.launch(ctx); err != nil {
			return
		}
	}
	_ = process.Wait()
}

func (s *Server) launch(ctx context.Context) (*exec.Cmd, error) {
	var complaints bytes.Buffer
	process := exec.CommandContext(ctx, s.program, "--path", s.data, "--tcp-port", s.port, "--lifeline", "3")
	process.ExtraFiles, process.Stderr = []*os.File{s.theirEnd}, &complaints
	stdout, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("start ClickHouse: %w", err)
	}
	giveUp := time.AfterFunc(startTimeout, func() { _ = process.Process.Kill() })
	defer giveUp.Stop()
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "ready\n" {
		_, _ = process.Process.Kill(), process.Wait()
		return nil, fmt.Errorf("ClickHouse did not become ready: %s%s", line, &complaints)
	}
	return process, nil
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
