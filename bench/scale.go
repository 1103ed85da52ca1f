package main

import (
	"errors"
	"fmt"
	"os"
	"time"
)

// samples is how many requests each median time of a large site is of.
const samples = 200

// A timing is one kind of request, with how many times longer it may take on a site ten times the size.
type timing struct {
	name   string
	growth float64
	do     func(s *largeSite, i int) error
}

// largeSite is an imported site that is being served.
type largeSite struct {
	*process
	entries int
	token   string
	board   int
	threads []struct{ ID, Author int }
	text    func(int) string
}

func (s *largeSite) get(format string, args ...any) error {
	return s.call(s.token, "GET "+fmt.Sprintf(format, args...), nil, nil)
}

var timings = []timing{
	{"Thread page", 1.5, func(s *largeSite, i int) error { return s.get("/e/%d", s.threads[i].ID) }},
	{"Board page", 1.5, func(s *largeSite, _ int) error { return s.get("/e/%d", s.board) }},
	{"Rare-word search", 3, func(s *largeSite, _ int) error { return s.get("/api/v1/search?q=%s", rareWord) }},
	{"ClickHouse query by entry", 3, func(s *largeSite, i int) error { return s.get("/api/v1/audit?entry=%d", s.threads[i].ID) }},
	{"ClickHouse query by actor", 3, func(s *largeSite, i int) error { return s.get("/api/v1/audit?actor=%d", s.threads[i].Author) }},
	{"Posting", 1.5, func(s *largeSite, i int) error {
		return s.call(s.token, "POST /api/v1/entries", object{"parent": s.threads[i].ID, "body": s.text(i)}, nil)
	}},
}

func (b *bench) scale() error {
	return b.withSite(b.entries/10, false, func(small *largeSite) error {
		return b.withSite(b.entries, true, func(large *largeSite) error {
			for _, t := range timings {
				found, err := b.inTurns("ms", small.trial(t), large.trial(t))
				if err != nil {
					return err
				}
				b.report.atMost(t.name+", on a site ten times the size", found[1]/found[0], t.growth)
			}
			memory, err := large.resident()
			b.report.atMost("Memory of the large site, MB", b.report.add("Memory of the large site, after those requests", "MB", memory), 600)
			return err
		})
	})
}

func (s *largeSite) trial(t timing) trial {
	return trial{fmt.Sprintf("%s, at %d entries", t.name, s.entries), func() (float64, error) {
		return latency(len(s.threads), func(i int) error { return t.do(s, i) })
	}}
}

// withSite imports a site, and serves it while use runs. With judged, it first measures replay and restart.
func (b *bench) withSite(entries int, judged bool, use func(*largeSite) error) (err error) {
	data, _, err := b.importSite(entries, 1)
	defer func() { err = errors.Join(err, os.RemoveAll(data)) }()
	if err != nil {
		return err
	}
	engine, err := b.start("clickhouse", "--path", data+"/clickhouse", "--tcp-port", "{port}")
	if err != nil {
		return err
	}
	defer engine.stop()
	flags := []string{"--clickhouse", "clickhouse://" + engine.address}
	var replay float64
	if judged {
		replay, err = b.replays(data, flags)
	} else {
		_, _, err = b.task(append([]string{"replay", "audit", "--data", data}, flags...)...)
	}
	if err != nil {
		return err
	}

	began := time.Now()
	s := &largeSite{entries: entries, text: b.text}
	if s.process, err = b.serve(data, flags...); err != nil {
		return err
	}
	defer s.stop()
	if judged {
		b.report.atMost("Restart, as a share of a full replay", b.report.add("Restart", "s", time.Since(began).Seconds())/replay, 0.1)
	}
	if err := s.explore(); err != nil {
		return err
	}
	return use(s)
}

// replays gives the seconds that rebuilding all read models takes.
func (b *bench) replays(data string, flags []string) (total float64, err error) {
	events, seconds, err := b.rawRead(data)
	if err != nil {
		return 0, err
	}
	raw := b.report.add(fmt.Sprintf("Reading the raw stream of %.0f events", events), "/s", events/seconds)
	for _, model := range []string{"entries", "activity", "search", "audit"} {
		seconds, _, err := b.task(append([]string{"replay", model, "--data", data}, flags...)...)
		if err != nil {
			return 0, err
		}
		total += seconds
		if found := b.report.add("Rebuilding "+model, "/s", events/seconds); model == "entries" {
			b.report.atLeast("Rebuilding entries, as a share of the raw rate", found/raw, 0.2)
		}
	}
	return total, nil
}

// explore signs in, and finds the imported board and some of its threads.
func (s *largeSite) explore() (err error) {
	if s.token, err = s.signIn("admin"); err != nil {
		return err
	}
	var boards, threads struct{ Items []struct{ ID, Author int } }
	if err := s.call(s.token, "GET /api/v1/entries/1/children", nil, &boards); err != nil {
		return err
	}
	s.board = boards.Items[len(boards.Items)-1].ID
	err = s.call(s.token, fmt.Sprintf("GET /api/v1/entries/%d/index?limit=%d", s.board, samples), nil, &threads)
	s.threads = threads.Items
	return err
}
