// Package status is a node's figures. Prometheus and the admins' page are given the same Report.
package status

import (
	"runtime/debug"
	"time"

	"cadre/events"
	"cadre/internal/throttle"
)

// Report is one node's state. Counts run from its start.
type Report struct {
	Version string
	Started time.Time
	// Unready says why the node should get no traffic, or is empty.
	Unready string
	Progress
	Commits Latencies
	Sockets Sockets
	// Limited counts refusals by rate limits. It is nil when they are off.
	Limited map[throttle.Kind]uint64
}

// Progress is how far the log and the read models have come.
type Progress struct {
	// Log is the last event. If LogUp is false, it is the last that this node knows of.
	Log         events.Seq
	LogUp       bool
	Projections []Projection
}

// Projection is one read model. If it did not answer, Up is false and Seq is where it last was.
type Projection struct {
	Name string
	Up   bool
	Seq  events.Seq
	// Lag is how many events it lacks.
	Lag int64
}

// Sockets counts the live connections.
type Sockets struct {
	Open, Max, Watches int
	Refused            uint64
	// Drops counts those that the server ended, by cause.
	Drops map[string]uint64
}

// release is set by the linker for an archive.
var release string

// Version names this build: its release, or else what Go recorded of the commit.
func Version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "unknown"
}
