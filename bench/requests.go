package main

import (
	"fmt"
	"sync"
)

const (
	writers    = 64
	readers    = 16
	pageLength = 50
)

func (b *bench) writes() error {
	c, err := b.startCadre(0)
	if err != nil {
		return err
	}
	c.payloads = nil
	ours, err := b.write("Synced comments: Cadre", c)
	if err != nil {
		return err
	}
	pb, err := b.startPocketBase(nil, 1)
	if err != nil {
		return err
	}
	theirs, err := b.write("Unsynced creates: PocketBase", pb)
	if err != nil {
		return err
	}
	raw, err := b.rawWrites()
	if err != nil {
		return err
	}
	b.report.add("Cadre's share of raw JetStream's rate", "%", 100*ours/raw)
	b.report.atLeast("Writes, times PocketBase", ours/theirs, 1.5)
	return nil
}

// write gives a system's rate with many clients, and stops it.
func (b *bench) write(name string, s system) (many float64, err error) {
	defer s.stop()
	for _, clients := range []int{1, writers} {
		if many, err = b.median(fmt.Sprintf("%s, %d at once", name, clients), "/s", func() (float64, error) {
			return rate(clients, func(i int) error { return s.publish(b.post(i)) })
		}); err != nil {
			break
		}
	}
	return many, err
}

func (b *bench) pages() error {
	c, err := b.startCadre(1)
	if err != nil {
		return err
	}
	fresh, err := c.resident()
	var asJSON, asHTML float64
	if err == nil {
		b.report.atMost("Memory of a new site, MB", b.report.add("Memory of a new site", "MB", fresh), 100)
		asJSON, err = b.list("A page as JSON: Cadre", c, c.process, c.tokens[0], fmt.Sprintf("GET /api/v1/entries/%d/thread", c.thread))
	}
	if err == nil {
		asHTML, err = b.read("A page as HTML: Cadre", c.process, c.tokens[0], fmt.Sprint("GET /e/", c.thread))
	}
	if c.stop(); err != nil {
		return err
	}
	theirs, err := b.pocketBasePage(c.payloads)
	if err == nil {
		b.report.atLeast("A page as JSON, times PocketBase", asJSON/theirs, 3)
		b.report.atLeast("A page as HTML, times PocketBase's JSON", asHTML/theirs, 1)
	}
	return err
}

func (b *bench) pocketBasePage(payloads *sync.Map) (float64, error) {
	pb, err := b.startPocketBase(payloads, 1)
	if err != nil {
		return 0, err
	}
	defer pb.stop()
	return b.list("A page as JSON: PocketBase", pb, pb.process, pb.tokens[0], fmt.Sprintf("GET %s?perPage=%d&skipTotal=1", records, pageLength))
}

// list fills a page, makes sure that the route gives all of it, and measures that.
func (b *bench) list(name string, s system, p *process, token, route string) (float64, error) {
	if err := each(pageLength, 1, func(i int) error { return s.publish(b.post(i)) }); err != nil {
		return 0, err
	}
	var page struct{ Items []object }
	if err := p.call(token, route, nil, &page); err != nil {
		return 0, err
	} else if len(page.Items) != pageLength {
		return 0, fmt.Errorf("%s lists %d posts", route, len(page.Items))
	}
	return b.read(name, p, token, route)
}

func (b *bench) read(name string, p *process, token, route string) (float64, error) {
	return b.median(name, "/s", func() (float64, error) {
		return rate(readers, func(int) error { return p.call(token, route, nil, nil) })
	})
}
