package main

import (
	"errors"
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
	peakPoll     = 20 * time.Millisecond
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

// resident gives the process's resident memory in MB.
func (p *process) resident() (float64, error) { return memory(p.cmd.Process.Pid, "VmRSS") }

// memory gives one of a process's figures in MB, from Linux's /proc.
func memory(pid int, figure string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), figure+":")
	var kibibytes float64
	_, err = fmt.Sscan(rest, &kibibytes)
	return kibibytes * 1024 / 1e6, err
}

// task runs one of cadre's commands, and gives its seconds and its peak memory in MB.
func (b *bench) task(args ...string) (seconds, peak float64, err error) {
	began := time.Now()
	if peak, err = runForPeak(b.command("cadre", args...)); err != nil {
		return 0, 0, fmt.Errorf("cadre %s: %w", args[0], err)
	}
	return time.Since(began).Seconds(), peak, nil
}

// runForPeak watches a command's high-water mark. The peak that Linux reports at its exit counts this process's too.
func runForPeak(cmd *exec.Cmd) (peak float64, err error) {
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case err := <-ended:
			if err == nil && peak == 0 {
				err = errors.New("its memory could not be read before it ended")
			}
			return peak, err
		case <-time.After(peakPoll):
			found, _ := memory(cmd.Process.Pid, "VmHWM") // it has none once it has ended
			peak = max(peak, found)
		}
	}
}

func (b *bench) folder(name string) (string, error) { return os.MkdirTemp(b.scratch, name) }
