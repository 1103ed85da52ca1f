// Command bench measures the real cadre binary and its peers in turn, each in a
// process of its own on loopback, and prints medians and ratios. "make bench" runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// maxDuration ends a run that is stuck, and with it every process that it started.
const maxDuration = 2 * time.Hour

// bench is one run.
type bench struct {
	ctx context.Context
	// bin holds the programs, and scratch their data.
	bin, scratch string
	// texts are real posts.
	texts                   []string
	runs, watchers, entries int
	report                  report
}

type suite struct {
	name string
	run  func(*bench) error
}

var suites = []suite{
	{"fanout", (*bench).fanOut}, {"memory", (*bench).watcherMemory}, {"writes", (*bench).writes}, {"pages", (*bench).pages},
	{"trouble", (*bench).trouble}, {"import", (*bench).importMemory}, {"scale", (*bench).scale},
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	var names []string
	for _, s := range suites {
		names = append(names, s.name)
	}
	b := &bench{}
	dump := flag.String("dump", "", "a Stack Exchange dump's `folder`, for real texts")
	only := flag.String("only", strings.Join(names, ","), "the `suites` to run")
	jsonFile := flag.String("json", "", "also write the figures to this `file`")
	flag.StringVar(&b.bin, "bin", "bin", "the `folder` that holds cadre and its peers")
	flag.IntVar(&b.runs, "runs", 5, "how many runs each median is of")
	flag.IntVar(&b.watchers, "watchers", 2000, "how many watch a thread; the memory and reconnection suites have five times as many")
	flag.IntVar(&b.entries, "entries", 1_000_000, "the size of the large site; the small one has a tenth")
	flag.Parse()

	chosen := strings.Split(*only, ",")
	if unknown := slices.IndexFunc(chosen, func(name string) bool { return !slices.Contains(names, name) }); unknown >= 0 {
		return fmt.Errorf("there is no suite %q; there are %s", chosen[unknown], strings.Join(names, ", "))
	}
	if b.runs < 1 || b.watchers < 2 || b.entries < 1000 {
		return fmt.Errorf("-runs must be at least 1, -watchers 2 and -entries 1000")
	}
	if b.texts, err = readTexts(*dump); err != nil {
		return err
	}
	// Beside the programs, since a temporary folder may be in memory, where a sync costs nothing.
	if b.scratch, err = os.MkdirTemp(b.bin, "bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	if b.scratch, err = filepath.Abs(b.scratch); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	defer stop()
	b.ctx, stop = context.WithTimeout(ctx, maxDuration)
	defer stop()

	for _, s := range suites {
		if slices.Contains(chosen, s.name) {
			if err := s.run(b); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return b.report.write(*jsonFile)
}
