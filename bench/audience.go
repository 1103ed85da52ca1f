package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

const (
	deliveryTimeout = 5 * time.Minute
	dialsAtOnce     = 64
	readBuffer      = 32 << 10
)

// system is something that pushes posts to watchers.
type system interface {
	publish(post) error
	// watch returns once the watcher will get the next post. heard is given whole messages, one or more at a time.
	watch(watcher int, heard func([]byte)) (io.Closer, error)
	resident() (float64, error)
	stop()
}

// audience is the watchers of one thread. It fails if a post reaches the wrong one, reaches one twice, or misses one.
type audience struct {
	system
	size        int
	connections []io.Closer

	mu sync.Mutex
	// sent holds when each post was, and got who has it.
	sent    map[int]time.Time
	got     map[int][]bool
	waiting int
	delays  []float64
	last    time.Time
	settled chan struct{}
	failure error
}

func gather(s system, size int) (*audience, error) {
	a := &audience{system: s, size: size, sent: map[int]time.Time{}, got: map[int][]bool{}, settled: make(chan struct{}, 1)}
	return a, a.connect(dialsAtOnce)
}

func (a *audience) connect(atOnce int) error {
	a.connections = make([]io.Closer, a.size)
	return each(a.size, atOnce, func(i int) (err error) {
		a.connections[i], err = a.watch(i, func(data []byte) { a.hear(i, data) })
		return err
	})
}

func (a *audience) leave() {
	for _, connection := range a.connections {
		if connection != nil {
			_ = connection.Close()
		}
	}
}

var bodyStart = []byte(`"body":"` + marker)

func (a *audience) hear(watcher int, data []byte) {
	var few [32]int
	posts := few[:0]
	for found := true; found; {
		if _, data, found = bytes.Cut(data, bodyStart); found {
			n := 0
			for i := 0; i < len(data) && data[i] != ' '; i++ {
				n = 10*n + int(data[i]-'0')
			}
			posts = append(posts, n)
		}
	}
	now := time.Now()
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, n := range posts {
		if got := a.got[n]; got == nil || got[watcher] || forClub(n) && !inClub(watcher) {
			a.failure = fmt.Errorf("watcher %d got post %d, which was not due to it", watcher, n)
		} else {
			got[watcher], a.waiting, a.last, a.delays = true, a.waiting-1, now, append(a.delays, milliseconds(now.Sub(a.sent[n])))
		}
	}
	if a.waiting == 0 || a.failure != nil {
		select {
		case a.settled <- struct{}{}:
		default:
		}
	}
}

// send publishes a post, and notes who is to get it.
func (a *audience) send(p post) error {
	a.mu.Lock()
	if a.got[p.n], a.sent[p.n] = make([]bool, a.size), time.Now(); forClub(p.n) {
		a.waiting += (a.size + 1) / 2
	} else {
		a.waiting += a.size
	}
	a.mu.Unlock()
	return a.publish(p)
}

// await waits for all deliveries that are due. It gives their delays in milliseconds, and the time of the last.
func (a *audience) await() (delays []float64, last time.Time, err error) {
	for timeout := time.After(deliveryTimeout); ; {
		a.mu.Lock()
		waiting := a.waiting
		if delays, last, err = a.delays, a.last, a.failure; waiting == 0 {
			a.delays = nil
		}
		a.mu.Unlock()
		if waiting == 0 || err != nil {
			return delays, last, err
		}
		select {
		case <-a.settled:
		case <-timeout:
			return nil, last, fmt.Errorf("%d deliveries are missing", waiting)
		}
	}
}

var dialer = websocket.Dialer{ReadBufferSize: readBuffer, WriteBufferSize: 256, HandshakeTimeout: time.Minute}

// listen opens a WebSocket, sends hello, and returns once a message holds welcome. heard is given every message, or with nil none is read after that.
func listen(address string, header http.Header, hello, welcome string, heard func([]byte)) (io.Closer, error) {
	conn, response, err := dialer.Dial("ws://"+address, header)
	if err != nil {
		return nil, err
	}
	var frame bytes.Buffer
	next := func() error {
		_, reader, err := conn.NextReader()
		if frame.Reset(); err == nil {
			_, err = frame.ReadFrom(reader)
		}
		if err == nil && heard != nil {
			heard(frame.Bytes())
		}
		return err
	}
	err = errors.Join(response.Body.Close(), conn.WriteMessage(websocket.TextMessage, []byte(hello)), conn.SetReadDeadline(time.Now().Add(deliveryTimeout)))
	for err == nil && !bytes.Contains(frame.Bytes(), []byte(welcome)) {
		err = next()
	}
	if err = errors.Join(err, conn.SetReadDeadline(time.Time{})); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	if heard != nil {
		go func() {
			for err := error(nil); err == nil; {
				err = next()
			}
		}()
	}
	return conn, nil
}
