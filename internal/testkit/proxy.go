package testkit

import (
	"net"
	"sync"
	"testing"
)

// Proxy stands for the network between a client and one server on loopback.
type Proxy struct {
	Address string

	mu sync.Mutex
	// flowing is closed unless the network is cut.
	flowing chan struct{}
	conns   map[net.Conn]bool
}

// StartProxy passes connections on to target until the test ends.
func StartProxy(t testing.TB, target string) *Proxy {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Check(t, err)
	p := &Proxy{Address: listener.Addr().String(), flowing: make(chan struct{}), conns: map[net.Conn]bool{}}
	close(p.flowing)
	t.Cleanup(func() {
		_ = listener.Close()
		p.Reset()
		p.Heal()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := new(net.Dialer).DialContext(t.Context(), "tcp", target)
			if err != nil {
				_ = client.Close()
				continue
			}
			go p.carry(client, server)
			go p.carry(server, client)
		}
	}()
	return p
}

func (p *Proxy) carry(from, to net.Conn) {
	p.mu.Lock()
	p.conns[from] = true
	p.mu.Unlock()
	buffer := make([]byte, 32<<10)
	for err := error(nil); err == nil; {
		var n int
		n, err = from.Read(buffer)
		p.mu.Lock()
		flowing := p.flowing
		p.mu.Unlock()
		<-flowing
		if err == nil {
			_, err = to.Write(buffer[:n])
		}
	}
	_, _ = from.Close(), to.Close()
	p.mu.Lock()
	delete(p.conns, from)
	p.mu.Unlock()
}

// Cut holds all bytes back, and tells neither end. After Heal they arrive, late.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	select {
	case <-p.flowing:
		p.flowing = make(chan struct{})
	default:
	}
}

// Heal ends a cut.
func (p *Proxy) Heal() {
	p.mu.Lock()
	defer p.mu.Unlock()
	select {
	case <-p.flowing:
	default:
		close(p.flowing)
	}
}

// Reset closes the open connections, so that whatever a cut holds back is lost.
func (p *Proxy) Reset() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for conn := range p.conns {
		_ = conn.Close()
	}
}
