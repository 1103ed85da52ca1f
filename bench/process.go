package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

const (
	startTimeout = 10 * time.Minute
	stopTimeout  = time.Minute
	password     = "a benchmark's password"
)

// process is a server that this run started.
type process struct {
	address string
	cmd     *exec.Cmd
	ended   chan struct{}
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (b *bench) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.ctx, filepath.Join(b.bin, program), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CADRE_ADMIN_PASSWORD="+password), os.Stderr
	return cmd
}

// start runs a server and waits until it accepts connections. {address} and {port} in its arguments stand for its own.
func (b *bench) start(program string, args ...string) (*process, error) {
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	_, port, _ := net.SplitHostPort(address)
	filled := make([]string, len(args))
	for i, arg := range args {
		filled[i] = strings.NewReplacer("{address}", address, "{port}", port).Replace(arg)
	}
	p := &process{address, b.command(program, filled...), make(chan struct{})}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	return p, p.await(func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
}

// await stops the process if it does not get ready.
func (p *process) await(ready func() bool) error {
	for deadline := time.Now().Add(startTimeout); time.Now().Before(deadline); {
		if ready() {
			return nil
		}
		select {
		case <-p.ended:
			return fmt.Errorf("%s ended with %s", p.cmd.Path, p.cmd.ProcessState)
		case <-time.After(5 * time.Millisecond):
		}
	}
	p.stop()
	return fmt.Errorf("%s was not ready within %v", p.cmd.Path, startTimeout)
}

func (p *process) stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	select {
	case <-p.ended:
	case <-time.After(stopTimeout):
		_ = p.cmd.Process.Kill()
		<-p.ended
	}
}

// resident gives the process's resident memory in MB, from Linux's /proc.
func (p *process) resident() (float64, error) {
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	var size, pages int
	_, err = fmt.Sscan(string(statm), &size, &pages)
	return float64(pages*os.Getpagesize()) / 1e6, err
}

// task runs one of cadre's commands, and gives its seconds and its peak memory in MB.
func (b *bench) task(args ...string) (seconds, peak float64, err error) {
	cmd, began := b.command("cadre", args...), time.Now()
	if err := cmd.Run(); err != nil {
		return 0, 0, fmt.Errorf("cadre %s: %w", args[0], err)
	}
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	return time.Since(began).Seconds(), float64(usage.Maxrss) * 1024 / 1e6, nil
}

func (b *bench) folder(name string) (string, error) { return os.MkdirTemp(b.scratch, name) }
