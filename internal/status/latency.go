package status

import (
	"slices"
	"sync"
	"time"
)

// bounds are the upper ends of the buckets, in seconds. The last is past the time that a write may take.
var bounds = [...]float64{.0005, .001, .002, .005, .01, .02, .05, .1, .2, .5, 1, 2, 5, 10, 30, 120}

// Latencies is a histogram.
type Latencies struct {
	Count uint64
	sum   time.Duration
	// within counts those that took at most each bound.
	within [len(bounds)]uint64
}

// Mean is 0 if there are none.
func (l Latencies) Mean() time.Duration {
	return (l.sum / time.Duration(max(l.Count, 1))).Round(10 * time.Microsecond)
}

// Within gives a time that so many in a hundred did not exceed.
func (l Latencies) Within(percent uint64) time.Duration {
	i := slices.IndexFunc(l.within[:], func(n uint64) bool { return n*100 >= l.Count*percent })
	if i < 0 {
		i = len(bounds) - 1
	}
	return time.Duration(bounds[i] * float64(time.Second))
}

// Timer gathers Latencies. Its zero value is ready, and it is safe for concurrent use.
type Timer struct {
	mu  sync.Mutex
	all Latencies
}

// Observe adds one.
func (t *Timer) Observe(took time.Duration) {
	first, _ := slices.BinarySearch(bounds[:], took.Seconds())
	t.mu.Lock()
	defer t.mu.Unlock()
	t.all.Count, t.all.sum = t.all.Count+1, t.all.sum+took
	for i := first; i < len(bounds); i++ {
		t.all.within[i]++
	}
}

// Latencies gives those so far.
func (t *Timer) Latencies() Latencies {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.all
}
