package main

import (
	"fmt"
	"math"
	"time"
)

const (
	burstPosts   = 200
	burstWriters = 16
	singlePosts  = 20
	// crowd is how many times more watchers the suites of memory and reconnection have.
	crowd = 5
	// settleTime lets a server finish with new connections before its memory is read.
	settleTime = 3 * time.Second
)

// delivery is one system's figures.
type delivery struct{ burst, single float64 }

func (b *bench) fanOut() error {
	c, err := b.startCadre(accounts)
	ours, err := b.deliver("Cadre", c, err)
	if err != nil {
		return err
	}
	centrifuge := delivery{single: math.Inf(1)}
	for _, delay := range writeDelays {
		s, err := b.startCentrifuge(c.payloads, delay)
		found, err := b.deliver(fmt.Sprint("Centrifuge, write delay ", delay), s, err)
		if err != nil {
			return err
		}
		centrifuge = delivery{max(centrifuge.burst, found.burst), min(centrifuge.single, found.single)}
	}
	s, err := b.startGorilla(c.payloads)
	bare, err := b.deliver("gorilla", s, err)
	if err != nil {
		return err
	}
	s, err = b.startPocketBase(c.payloads, accounts)
	pocketBase, err := b.deliver("PocketBase", s, err)
	if err != nil {
		return err
	}
	b.report.atLeast("Burst, times Centrifuge's best", ours.burst/centrifuge.burst, 2)
	b.report.atLeast("Burst, times PocketBase", ours.burst/pocketBase.burst, 20)
	b.report.atMost("One post, times Centrifuge's best", ours.single/centrifuge.single, 1)
	b.report.atMost("One post, times a bare gorilla broadcast", ours.single/bare.single, 1.2)
	return nil
}

// deliver measures a system that has just been started, or has failed to, and stops it.
func (b *bench) deliver(name string, s system, err error) (found delivery, _ error) {
	if err != nil {
		return found, err
	}
	defer s.stop()
	a, err := gather(s, b.watchers)
	defer a.leave()
	if err != nil {
		return found, err
	}
	next := 0
	if found.burst, err = b.median("Burst: "+name, "deliveries/s", func() (float64, error) {
		first, began := next, time.Now()
		next += burstPosts
		if err := each(burstPosts, burstWriters, func(i int) error { return a.send(b.post(first + i)) }); err != nil {
			return 0, err
		}
		delays, last, err := a.await()
		return float64(len(delays)) / last.Sub(began).Seconds(), err
	}); err != nil {
		return found, err
	}
	found.single, err = b.median("One post to all: "+name, "ms", func() (float64, error) {
		_, times, err := b.oneByOne(a, &next)
		if err != nil {
			return 0, err
		}
		return quantile(times, 0.5), nil
	})
	return found, err
}

// oneByOne sends public posts, each when the last has reached everyone. It gives every delivery's delay, and each post's longest.
func (b *bench) oneByOne(a *audience, next *int) (delays, longest []float64, err error) {
	for ; len(longest) < singlePosts; *next++ {
		if forClub(*next) {
			continue
		}
		began := time.Now()
		if err := a.send(b.post(*next)); err != nil {
			return nil, nil, err
		}
		these, last, err := a.await()
		if err != nil {
			return nil, nil, err
		}
		delays, longest = append(delays, these...), append(longest, milliseconds(last.Sub(began)))
	}
	return delays, longest, nil
}

func (b *bench) watcherMemory() error {
	var c *cadre
	ours, err := b.median("Memory per watcher: Cadre", "KiB", func() (_ float64, err error) {
		c, err = b.startCadre(accounts)
		return b.weigh(c, err)
	})
	if err != nil {
		return err
	}
	theirs := math.Inf(1)
	for _, delay := range writeDelays[:2] {
		found, err := b.median(fmt.Sprint("Memory per watcher: Centrifuge, write delay ", delay), "KiB", func() (float64, error) {
			return b.weigh(b.startCentrifuge(c.payloads, delay))
		})
		if theirs = min(theirs, found); err != nil {
			return err
		}
	}
	b.report.atMost("Memory per watcher, times Centrifuge's best", ours/theirs, 0.75)
	return nil
}

// weigh gives how much a new server grows for each watcher that has been sent some posts.
func (b *bench) weigh(s system, err error) (float64, error) {
	if err != nil {
		return 0, err
	}
	defer s.stop()
	before, err := s.resident()
	if err != nil {
		return 0, err
	}
	a, err := gather(s, crowd*b.watchers)
	defer a.leave()
	if err == nil {
		_, _, err = b.oneByOne(a, new(int))
	}
	if err != nil {
		return 0, err
	}
	time.Sleep(settleTime)
	after, err := s.resident()
	return (after - before) * 1e6 / 1024 / float64(a.size), err
}
