package main

import "testing"

func TestALargeHeapMayGrowLess(t *testing.T) {
	for mebibytes, want := range map[uint64]int{0: 100, 64: 100, 128: 50, 256: 25, 1 << 20: 25} {
		if got := growthOf(mebibytes << 20); got != want {
			t.Errorf("%d MiB may grow by %d%%, want %d%%", mebibytes, got, want)
		}
	}
}
