package main

import (
	"cmp"
	"fmt"
	"time"
)

const (
	writers    = 64
	readers    = 16
	pageLength = 50
	// restTime lets one server finish its work in the background before the other's turn.
	restTime = time.Second
)

func (b *bench) writes() error {
	c, err := b.startCadre(0)
	if err != nil {
		return err
	}
	defer c.stop()
	c.payloads = nil
	pb, err := b.startPocketBase(nil, 1)
	if err != nil {
		return err
	}
	defer pb.stop()
	write := func(name string, s system, clients int) trial {
		return trial{fmt.Sprintf("%s, %d at once", name, clients), func() (float64, error) {
			defer time.Sleep(restTime)
			return rate(clients, func(i int) error { return s.publish(b.post(i)) })
		}}
	}
	var found []float64
	for _, clients := range []int{1, writers} {
		if found, err = b.inTurns("/s", write("Synced comments: Cadre", c, clients), write("Unsynced creates: PocketBase", pb, clients)); err != nil {
			return err
		}
	}
	raw, err := b.rawWrites()
	if err != nil {
		return err
	}
	b.report.add("Cadre's share of raw JetStream's rate", "%", 100*found[0]/raw)
	b.report.atLeast("Writes, times PocketBase", found[0]/found[1], 1.5)
	return nil
}

func (b *bench) pages() error {
	c, err := b.startCadre(1)
	if err != nil {
		return err
	}
	defer c.stop()
	fresh, err := c.resident()
	if err != nil {
		return err
	}
	b.report.atMost("Memory of a new site, MB", b.report.add("Memory of a new site", "MB", fresh), 100)
	pb, err := b.startPocketBase(c.payloads, 1)
	if err != nil {
		return err
	}
	defer pb.stop()

	ours, theirs := fmt.Sprintf("GET /api/v1/entries/%d/thread", c.thread), fmt.Sprintf("GET %s?perPage=%d&skipTotal=1", records, pageLength)
	if err := cmp.Or(b.fill(c, c.process, c.tokens[0], ours), b.fill(pb, pb.process, pb.tokens[0], theirs)); err != nil {
		return err
	}
	read := func(name string, p *process, token, route string) trial {
		return trial{name, func() (float64, error) {
			return rate(readers, func(int) error { return p.call(token, route, nil, nil) })
		}}
	}
	found, err := b.inTurns("/s",
		read("A page as JSON: Cadre", c.process, c.tokens[0], ours),
		read("A page as JSON: PocketBase", pb.process, pb.tokens[0], theirs),
		read("A page as HTML: Cadre", c.process, c.tokens[0], fmt.Sprint("GET /e/", c.thread)))
	if err == nil {
		b.report.atLeast("A page as JSON, times PocketBase", found[0]/found[1], 3)
		b.report.atLeast("A page as HTML, times PocketBase's JSON", found[2]/found[1], 1)
	}
	return err
}

// fill writes a page of posts, and makes sure that the route gives all of it.
func (b *bench) fill(s system, p *process, token, route string) error {
	if err := each(pageLength, 1, func(i int) error { return s.publish(b.post(i)) }); err != nil {
		return err
	}
	var page struct{ Items []object }
	err := p.call(token, route, nil, &page)
	if err == nil && len(page.Items) != pageLength {
		err = fmt.Errorf("%s lists %d posts", route, len(page.Items))
	}
	return err
}
