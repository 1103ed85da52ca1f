package main

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	natsd "github.com/nats-io/nats-server/v2/server"

	"cadre/internal/testkit"
)

const (
	// asNATS makes the test binary run the NATS server.
	asNATS = "RUN_NATS_SERVER"
	// asChild makes it exit when its input closes, so that a test that dies leaves nothing running.
	asChild = "EXIT_WITH_PARENT"
	// tailLines is how much of a child's output a failed test shows.
	tailLines = 15
)

func exitWithParent() {
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(1)
}

func runNATS() {
	options, err := natsd.ConfigureOptions(flag.NewFlagSet("nats-server", flag.ExitOnError), os.Args[1:], nil, nil, nil)
	var running *natsd.Server
	if err == nil {
		running, err = natsd.NewServer(options)
	}
	if err != nil {
		natsd.PrintAndDie(err.Error())
	}
	running.ConfigureLogger()
	running.Start()
	running.WaitForShutdown()
}

// child is a process that a test starts, signals and starts again. Its output gathers in one file.
type child struct {
	name      string
	args, env []string
	// died is called if it ends without being told to.
	died func(error)

	t      *testing.T
	log    string
	cmd    *exec.Cmd
	doomed atomic.Bool
	ended  chan struct{}
}

func newChild(t *testing.T, name string, env []string, args ...string) *child {
	c := &child{name: name, args: args, env: env, t: t, log: filepath.Join(t.TempDir(), "output"), died: func(err error) { t.Error(err) }}
	t.Cleanup(func() {
		c.kill()
		if t.Failed() {
			// NATS says a great deal about its routes.
			lines := slices.DeleteFunc(strings.Split(c.output(), "\n"), func(line string) bool { return strings.Contains(line, " - rid:") })
			t.Logf("%s ended its output with:\n%s", name, strings.Join(lines[max(0, len(lines)-tailLines):], "\n"))
		}
	})
	return c
}

func (c *child) start() {
	c.t.Helper()
	log, err := os.OpenFile(c.log, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	testkit.Check(c.t, err)
	defer func() { _ = log.Close() }()
	cmd, ended := exec.Command(os.Args[0], c.args...), make(chan struct{})
	cmd.Env, cmd.Stdout, cmd.Stderr = slices.Concat(os.Environ(), c.env, []string{asChild + "=1"}), log, log
	_, err = cmd.StdinPipe()
	testkit.Check(c.t, err)
	testkit.Check(c.t, cmd.Start())
	c.cmd, c.ended = cmd, ended
	c.doomed.Store(false)
	go func() {
		defer close(ended)
		if err := cmd.Wait(); !c.doomed.Load() {
			c.died(fmt.Errorf("%s ended by itself: %w", c.name, err))
		}
	}()
}

func (c *child) signal(s syscall.Signal) {
	if s == syscall.SIGKILL || s == syscall.SIGTERM {
		c.doomed.Store(true)
	}
	_ = c.cmd.Process.Signal(s) // one that has ended was reported by died
}

func (c *child) kill() {
	if c.cmd != nil {
		c.signal(syscall.SIGKILL)
		<-c.ended
	}
}

// awaitCleanExit follows a SIGTERM.
func (c *child) awaitCleanExit() {
	if <-c.ended; !c.cmd.ProcessState.Success() {
		c.t.Errorf("%s stopped with %v", c.name, c.cmd.ProcessState)
	}
}

func (c *child) output() string {
	data, _ := os.ReadFile(c.log) // none, if it never started
	return string(data)
}

var reserved sync.Map

// freeAddress is for a process that must come back at the same one. It lies
// below the ports that the system gives to outgoing connections meanwhile.
func freeAddress(t *testing.T) string {
	t.Helper()
	const lowest, count, tries = 20_000, 10_000, 100
	for range tries {
		address := fmt.Sprintf("127.0.0.1:%d", lowest+rand.N(count))
		if _, taken := reserved.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", address); err == nil {
			testkit.Check(t, listener.Close())
			return address
		}
	}
	t.Fatal("no port is free")
	return ""
}

func portOf(address string) string { return address[strings.LastIndex(address, ":")+1:] }
