package main

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// relay is Centrifuge, or a bare gorilla broadcast. Neither stores a post or checks
// a right for each message: a watcher is put on the club's channel when it connects.
type relay struct {
	*process
	payloads *sync.Map
}

// writeDelays are the settings of Centrifuge's write batching that are tried. Each figure is its best.
var writeDelays = []time.Duration{0, 5 * time.Millisecond, 25 * time.Millisecond, 100 * time.Millisecond}

func (b *bench) startCentrifuge(payloads *sync.Map, delay time.Duration) (system, error) {
	p, err := b.start("centrifuge", "-listen", "{address}", "-write-delay", delay.String())
	return relay{p, payloads}, err
}

func (b *bench) startGorilla(payloads *sync.Map) (system, error) {
	p, err := b.start("gorilla", "-listen", "{address}")
	return relay{p, payloads}, err
}

// publish carries the very bytes that Cadre gave for the same post.
func (r relay) publish(p post) error {
	payload, ok := r.payloads.Load(p.n)
	if !ok {
		return fmt.Errorf("post %d was not sent through Cadre first", p.n)
	}
	return r.call("", fmt.Sprint("POST /publish?club=", forClub(p.n)), payload, nil)
}

func (r relay) watch(watcher int, heard func([]byte)) (io.Closer, error) {
	return listen(fmt.Sprint(r.address, "/live?club=", inClub(watcher)), nil, `{"id":1,"connect":{}}`, `"connect"`, heard)
}
