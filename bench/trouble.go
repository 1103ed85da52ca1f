package main

import (
	"fmt"
	"strings"
	"time"
)

const (
	missedPosts    = 10
	stalledReaders = 100
	// A stalled reader is first sent this many posts of this many bytes, which fills its connection.
	fillers, fillerSize = 12, 200_000
)

func (b *bench) trouble() error {
	c, err := b.startCadre(accounts)
	if err != nil {
		return err
	}
	defer c.stop()
	next := 0
	if err := b.stall(c, &next); err != nil {
		return err
	}
	return b.reconnect(c, &next)
}

// stall compares the delays of watchers with and without others who have stopped reading.
func (b *bench) stall(c *cadre, next *int) error {
	p99 := func(stalled int) (float64, error) {
		for i := range stalled {
			connection, err := c.watch(i, nil)
			if err != nil {
				return 0, err
			}
			defer func() { _ = connection.Close() }()
		}
		filler := object{"parent": c.thread, "body": strings.Repeat("filler ", fillerSize/len("filler "))}
		if err := each(fillers, 1, func(int) error { return c.call(c.admin, "POST /api/v1/entries", filler, nil) }); err != nil {
			return 0, err
		}
		a, err := gather(c, b.watchers)
		defer a.leave()
		var delays []float64
		for i := 0; i < 5 && err == nil; i++ {
			var these []float64
			these, _, err = b.oneByOne(a, next)
			delays = append(delays, these...)
		}
		if err != nil {
			return 0, err
		}
		return quantile(delays, 0.99), nil
	}
	found, err := b.inTurns("ms",
		trial{"99th percentile of delay", func() (float64, error) { return p99(0) }},
		trial{fmt.Sprintf("The same beside %d stalled readers", stalledReaders), func() (float64, error) { return p99(stalledReaders) }})
	if err == nil {
		b.report.atMost("Stalled readers' effect on it", found[1]/found[0], 1.2)
	}
	return err
}

// reconnect has a crowd miss some posts, then come back all at once while more are written.
func (b *bench) reconnect(c *cadre, next *int) error {
	a, err := gather(c, crowd*b.watchers)
	defer a.leave()
	if err != nil {
		return err
	}
	send := func() error {
		*next += missedPosts
		return each(missedPosts, 1, func(i int) error { return a.send(b.post(*next - missedPosts + i)) })
	}
	_, err = b.median(fmt.Sprintf("%d watchers resume, and miss nothing", a.size), "s", func() (float64, error) {
		a.leave()
		var list struct{ Seq int }
		if err := c.call(c.admin, fmt.Sprintf("GET /api/v1/entries/%d/children?limit=1", c.thread), nil, &list); err != nil {
			return 0, err
		}
		if c.after, err = list.Seq, send(); err != nil {
			return 0, err
		}
		began := time.Now()
		if err := each(2, 2, func(i int) error { return []func() error{send, func() error { return a.connect(a.size) }}[i]() }); err != nil {
			return 0, err
		}
		_, last, err := a.await()
		return last.Sub(began).Seconds(), err
	})
	return err
}
