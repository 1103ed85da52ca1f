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
	small, err := b.measureSite(b.entries/10, false)
	if err != nil {
		return err
	}
	large, err := b.measureSite(b.entries, true)
	for i, found := range large {
		b.report.atMost(timings[i].name+", on a site ten times the size", found/small[i], timings[i].growth)
	}
	return err
}

// measureSite gives each of the timings. For the large site it also judges replay, restart and memory.
func (b *bench) measureSite(entries int, judged bool) (times []float64, err error) {
	data, _, err := b.importSite(entries, 1)
	defer func() { err = errors.Join(err, os.RemoveAll(data)) }()
	if err != nil {
		return nil, err
	}
	engine, err := b.start("clickhouse", "--path", data+"/clickhouse", "--tcp-port", "{port}")
	if err != nil {
		return nil, err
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
		return nil, err
	}

	began := time.Now()
	server, err := b.serve(data, flags...)
	if err != nil {
		return nil, err
	}
	defer server.stop()
	restart := time.Since(began).Seconds()
	if times, err = b.timeRequests(server, entries); err != nil || !judged {
		return times, err
	}
	b.report.atMost("Restart, as a share of a full replay", b.report.add("Restart", "s", restart)/replay, 0.1)
	memory, err := server.resident()
	b.report.atMost("Memory of the large site, MB", b.report.add("Memory of the large site, after those requests", "MB", memory), 600)
	return times, err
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

func (b *bench) timeRequests(server *process, entries int) (times []float64, err error) {
	s := &largeSite{process: server, text: b.text}
	if s.token, err = server.signIn("admin"); err != nil {
		return nil, err
	}
	var boards, threads struct{ Items []struct{ ID, Author int } }
	if err := s.call(s.token, "GET /api/v1/entries/1/children", nil, &boards); err != nil {
		return nil, err
	}
	s.board = boards.Items[len(boards.Items)-1].ID
	// Titles in dictionary order come from all over the log.
	if err := s.call(s.token, fmt.Sprintf("GET /api/v1/entries/%d/index?limit=%d", s.board, samples), nil, &threads); err != nil {
		return nil, err
	}
	s.threads = threads.Items
	for _, t := range timings {
		found, err := b.median(fmt.Sprintf("%s, at %d entries", t.name, entries), "ms", func() (float64, error) {
			return latency(len(s.threads), func(i int) error { return t.do(s, i) })
		})
		if err != nil {
			return nil, err
		}
		times = append(times, found)
	}
	return times, nil
}
