package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// minThreads is the least GOMAXPROCS. Go leaves a processor idle for a while when its thread
	// waits for the disk, as those of the log and the read models often do.
	minThreads = 4
	// Between collections the heap grows by about heapRoom bytes, but by no less than minGrowth
	// percent and no more than Go's usual maxGrowth. A large site's heap is mostly
	// lasting and free of pointers, so letting it double would waste memory and save little time.
	heapRoom             = 64 << 20
	minGrowth, maxGrowth = 25, 100
	paceEvery            = 250 * time.Millisecond
)

// tuneRuntime changes what the environment does not set.
func tuneRuntime() {
	if os.Getenv("GOMAXPROCS") == "" && runtime.GOMAXPROCS(0) < minThreads {
		runtime.GOMAXPROCS(minThreads)
	}
	if os.Getenv("GOGC") == "" {
		go paceCollector()
	}
}

func paceCollector() {
	live, set := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, maxGrowth
	for range time.Tick(paceEvery) {
		metrics.Read(live)
		if growth := growthOf(live[0].Value.Uint64()); growth != set {
			set = growth
			debug.SetGCPercent(growth)
		}
	}
}

func growthOf(live uint64) int { return int(min(max(100*heapRoom/max(live, 1), minGrowth), maxGrowth)) }
