//go:build !linux && !darwin

package realtime

// writeNow takes nothing here, so each frame is written by a goroutine of its own.
func writeNow(uintptr, [][]byte) int { return 0 }
