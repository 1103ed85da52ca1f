package main

import (
	"bytes"
	"os/exec"
	"runtime"
	"testing"
)

func TestACommandsPeakMemoryIsItsOwn(t *testing.T) {
	const ours = 100 // MB
	ballast := bytes.Repeat([]byte{1}, ours*1e6)
	peak, err := runForPeak(exec.CommandContext(t.Context(), "sleep", "1"))
	if runtime.KeepAlive(ballast); err != nil || peak == 0 || peak >= ours {
		t.Errorf("it is %.0f MB, %v", peak, err)
	}
}
