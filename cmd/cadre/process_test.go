package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"cadre/internal/testkit"
)

// asProgram makes the test binary run main, so that tests can start, signal and kill the real program.
const asProgram = "RUN_CADRE_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(asChild) != "" {
		go exitWithParent()
	}
	switch {
	case os.Getenv(asProgram) != "":
		main()
	case os.Getenv(asNATS) != "":
		runNATS()
	default:
		os.Exit(m.Run())
	}
}

func command(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asProgram+"=1", "CADRE_ADMIN_PASSWORD="+testkit.Password)
	return cmd
}

// succeed runs a command and gives its standard output.
func succeed(t *testing.T, args ...string) []byte {
	t.Helper()
	cmd := command(t, args...)
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("cadre %v: %v: %s", args, err, output)
	}
	return output
}

func decode(t *testing.T, data []byte, into any) {
	t.Helper()
	testkit.Check(t, json.Unmarshal(data, into))
}

// fail runs a command that must exit non-zero and name the cause.
func fail(t *testing.T, cause string, args ...string) {
	t.Helper()
	if output, err := command(t, args...).CombinedOutput(); err == nil || !bytes.Contains(output, []byte(cause)) {
		t.Errorf("cadre %v gives %v and %q; want a failure about %q", args, err, output, cause)
	}
}

// server is a running "cadre serve".
type server struct {
	*testkit.Client
	t      *testing.T
	url    string
	cmd    *exec.Cmd
	output *bufio.Reader
}

func serve(t *testing.T, data string, flags ...string) *server {
	t.Helper()
	return startServer(t, command(t, append([]string{"serve", "--data", data, "--listen", "127.0.0.1:0", "--rate-limit=off"}, flags...)...))
}

func startServer(t *testing.T, cmd *exec.Cmd) *server {
	t.Helper()
	cmd.Stderr = t.Output()
	stdout, err := cmd.StdoutPipe()
	testkit.Check(t, err)
	testkit.Check(t, cmd.Start())
	s := &server{t: t, cmd: cmd, output: bufio.NewReader(stdout)}
	t.Cleanup(s.kill)
	line, err := s.output.ReadString('\n')
	if err != nil {
		t.Fatalf("the server did not start: %v", err)
	}
	s.url = strings.TrimSpace(strings.TrimPrefix(line, "Cadre is running at"))
	s.Client = testkit.Visitor(t, s.url)
	return s
}

func (s *server) kill() {
	_ = s.cmd.Process.Kill()
	_ = s.cmd.Wait()
}

// stop ends the server cleanly, and gives the rest of what it printed.
func (s *server) stop() string {
	s.t.Helper()
	testkit.Check(s.t, s.cmd.Process.Signal(syscall.SIGTERM))
	rest, err := io.ReadAll(s.output)
	testkit.Check(s.t, err)
	testkit.Check(s.t, s.cmd.Wait())
	return string(rest)
}
