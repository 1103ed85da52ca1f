package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const redrawEvery = 100 * time.Millisecond

// outputFlags say how a command gives its result.
type outputFlags struct {
	JSON bool `name:"json" help:"Print the result as JSON."`
}

func (f outputFlags) print(result fmt.Stringer) error {
	if f.JSON {
		return json.NewEncoder(os.Stdout).Encode(result)
	}
	_, err := fmt.Println(strings.TrimRight(result.String(), "\n"))
	return err
}

// progress draws a bar for each stage of a task, if there is a terminal to draw on.
type progress struct {
	terminal bool
	stage    string
	bar      *progressbar.ProgressBar
}

func newProgress() *progress { return &progress{terminal: term.IsTerminal(int(os.Stderr.Fd()))} }

func (p *progress) show(stage string, done, total int64) {
	if !p.terminal || total <= 0 {
		return
	}
	if stage != p.stage {
		p.finish()
		p.stage, p.bar = stage, progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(stage),
			progressbar.OptionThrottle(redrawEvery), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set64(min(done, total))
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
