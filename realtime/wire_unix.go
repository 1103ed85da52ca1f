//go:build linux || darwin

package realtime

import "golang.org/x/sys/unix"

// writeNow gives how many bytes a non-blocking descriptor took.
func writeNow(fd uintptr, parts [][]byte) int {
	taken, _ := unix.Writev(int(fd), parts)
	return max(taken, 0)
}
