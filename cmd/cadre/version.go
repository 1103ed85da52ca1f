package main

import (
	"fmt"
	"runtime"

	"cadre/internal/status"
)

type versionCommand struct {
	Output outputFlags `embed:""`
}

type build struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func (b build) String() string { return fmt.Sprintf("cadre %s (%s, %s)", b.Version, b.Go, b.Platform) }

func (c *versionCommand) Run() error {
	return c.Output.print(build{status.Version(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH})
}
