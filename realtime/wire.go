package realtime

import (
	"bufio"
	"encoding/binary"
	"errors"
	"math"
	"net"
	"net/http"
	"syscall"
	"time"
)

// maxControl is how many bytes of answers to a client's pings may wait.
const maxControl = 4 << 10

// wire is a socket's connection. Frames are written to it straight from the
// bytes that sockets share, and without waiting, neither of which gorilla can do.
type wire struct {
	net.Conn
	// raw is nil for a connection that is not the system's own.
	raw syscall.RawConn
}

// offer writes as much as the connection takes at once, and gives the rest.
func (w wire) offer(parts net.Buffers) net.Buffers {
	taken := 0
	if w.raw != nil && len(parts) > 0 {
		// A failure is met again by whoever writes the rest.
		_ = w.raw.Write(func(fd uintptr) bool {
			taken = writeNow(fd, parts)
			return true
		})
	}
	for ; len(parts) > 0 && taken >= len(parts[0]); parts = parts[1:] {
		taken -= len(parts[0])
	}
	if len(parts) > 0 {
		parts[0] = parts[0][taken:]
	}
	return parts
}

var lineEnd = []byte("\n")

// appendFrame adds a frame whose payload is lines.
func appendFrame(parts net.Buffers, opcode int, lines ...[]byte) net.Buffers {
	size := len(lines) - 1
	for _, line := range lines {
		size += len(line)
	}
	parts = append(parts, appendHeader(nil, opcode, size), lines[0])
	for _, line := range lines[1:] {
		parts = append(parts, lineEnd, line)
	}
	return parts
}

// appendHeader starts a whole, unmasked frame, as in section 5.2 of RFC 6455.
func appendHeader(to []byte, opcode, size int) []byte {
	const final, sizeIn16, sizeIn64 = 0x80, 126, 127
	switch to = append(to, final|byte(opcode)); {
	case size < sizeIn16:
		return append(to, byte(size))
	case size <= math.MaxUint16:
		return binary.BigEndian.AppendUint16(append(to, sizeIn16), uint16(size))
	}
	return binary.BigEndian.AppendUint64(append(to, sizeIn64), uint64(size))
}

// takeover gives a request's connection to a socket, and gorilla a libraryConn in its place.
type takeover struct {
	http.ResponseWriter
	socket *socket
}

func (t takeover) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := http.NewResponseController(t.ResponseWriter).Hijack()
	if t.socket.wire.Conn = conn; err != nil {
		return nil, nil, err
	}
	if own, ok := conn.(syscall.Conn); ok {
		t.socket.wire.raw, _ = own.SyscallConn()
	}
	return libraryConn{conn, t.socket}, buffers, nil
}

// libraryConn fits what gorilla writes by itself between the socket's frames: the handshake, and answers to pings and closes.
type libraryConn struct {
	net.Conn
	socket *socket
}

func (libraryConn) SetWriteDeadline(time.Time) error { return nil }

func (c libraryConn) Write(whole []byte) (int, error) {
	s := c.socket
	s.mu.Lock()
	if len(s.control) > maxControl {
		s.mu.Unlock()
		return 0, errors.New("the client pings and does not read")
	}
	idle := !s.writing
	s.control, s.writing = append(s.control, whole...), true
	s.mu.Unlock()
	if idle { // the connection is dropped as soon as a close is answered
		s.write(s.next(nil))
	}
	return len(whole), nil
}
