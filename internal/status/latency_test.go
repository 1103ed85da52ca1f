package status

import (
	"testing"
	"time"
)

func TestPercentilesAreTheUpperEndsOfBuckets(t *testing.T) {
	var timer Timer
	for range 98 {
		timer.Observe(2 * time.Millisecond)
	}
	timer.Observe(304 * time.Millisecond)
	timer.Observe(1500 * time.Millisecond)
	l := timer.Latencies()
	got := [...]time.Duration{l.Mean(), l.Within(50), l.Within(99), l.Within(100)}
	if got != [...]time.Duration{20 * time.Millisecond, 2 * time.Millisecond, 500 * time.Millisecond, 2 * time.Second} {
		t.Errorf("got %v", got)
	}
}
