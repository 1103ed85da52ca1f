//go:build linux || darwin

// Command clickhouse runs the real ClickHouse engine without Docker, for tests
// and local trials. It listens on loopback, asks for no password, and prints
// "ready" once it accepts connections.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"cadre/internal/tools/clickhouse/libchdb"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "clickhouse:", err)
		os.Exit(1)
	}
}

func run() error {
	var e engine
	flag.StringVar(&e.path, "path", "", "the `folder` that holds the data")
	flag.IntVar(&e.tcpPort, "tcp-port", 0, "the `port` of the native protocol")
	flag.IntVar(&e.httpPort, "http-port", 0, "the `port` of the HTTP interface (default none)")
	lifeline := flag.Uint("lifeline", 0, "exit when the pipe on this file `descriptor` closes, as it does when its holder dies")
	fetch := flag.Bool("fetch", false, "download the engine if it is absent, and exit")
	flag.Parse()

	if *fetch {
		return libchdb.Fetch(os.Stderr)
	}
	if e.path == "" || e.tcpPort == 0 {
		return errors.New("--path and --tcp-port are required")
	}
	library, err := libchdb.Find()
	if err != nil {
		return err
	}
	if *lifeline != 0 {
		go func() {
			_, _ = io.Copy(io.Discard, os.NewFile(uintptr(*lifeline), "lifeline"))
			os.Exit(0)
		}()
	}
	return e.run(library)
}
