//go:build linux || darwin

package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"strconv"
	"time"

	"github.com/ebitengine/purego"
)

const (
	host         = "127.0.0.1"
	pollInterval = 20 * time.Millisecond

	// The library serves only while a query runs, so it is given an endless one.
	endlessQuery = "SELECT sum(sleepEachRow(1)) FROM system.numbers SETTINGS max_block_size=1"
)

// The engine needs the large stack of the main thread.
func init() { runtime.LockOSThread() }

type engine struct {
	path              string
	tcpPort, httpPort int
}

// run serves until the process is ended. It returns only if the engine fails.
func (e engine) run(library string) error {
	args := []string{"clickhouse", "--path=" + e.path, "--listen_host=" + host, "--tcp_port=" + strconv.Itoa(e.tcpPort)}
	query, ports := "SYSTEM START LISTEN TCP; ", []int{e.tcpPort}
	if e.httpPort != 0 {
		args = append(args, "--http_port="+strconv.Itoa(e.httpPort))
		query, ports = query+"SYSTEM START LISTEN HTTP; ", append(ports, e.httpPort)
	}
	if err := errors.Join(os.MkdirAll(e.path, 0o700), checkFree(ports)); err != nil {
		return err
	}
	handle, err := purego.Dlopen(library, purego.RTLD_NOW)
	if err != nil {
		return fmt.Errorf("load the engine: %w", err)
	}
	var queryCmdline func(argc int32, argv []*byte) (result uintptr)
	var resultError func(result uintptr) string
	purego.RegisterLibFunc(&queryCmdline, handle, "chdb_query_cmdline")
	purego.RegisterLibFunc(&resultError, handle, "chdb_result_error")

	var argv []*byte
	for _, arg := range append(args, "--query="+query+endlessQuery) {
		argv = append(argv, &[]byte(arg + "\x00")[0])
	}
	go announce(ports)
	result := queryCmdline(int32(len(argv)), append(argv, nil))
	runtime.KeepAlive(argv)
	return fmt.Errorf("the engine stopped: %s", resultError(result))
}

// checkFree makes sure that announce cannot mistake another server for this one.
func checkFree(ports []int) error {
	for _, port := range ports {
		listener, err := net.Listen("tcp", address(port))
		if err != nil {
			return err
		}
		if err := listener.Close(); err != nil {
			return err
		}
	}
	return nil
}

func announce(ports []int) {
	for len(ports) > 0 {
		if conn, err := net.Dial("tcp", address(ports[0])); err == nil {
			_ = conn.Close()
			ports = ports[1:]
		} else {
			time.Sleep(pollInterval)
		}
	}
	fmt.Println("ready")
}

func address(port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }
