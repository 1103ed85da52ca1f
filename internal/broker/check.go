package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	// Atomic batches came with NATS 2.12.
	minMajor, minMinor = 2, 12

	monitorTimeout = 3 * time.Second
	maxMonitorPage = 1 << 20
)

// settings is what Cadre needs to know of a server, as its monitoring page /varz gives it.
type settings struct {
	Name       string `json:"server_name"`
	Version    string `json:"version"`
	MaxPayload int64  `json:"max_payload"`
	JetStream  struct {
		Config *storage `json:"config"`
	} `json:"jetstream"`
}

type storage struct {
	SyncAlways bool `json:"sync_always"`
}

// check says what to change.
func (s settings) check() error {
	var major, minor int
	_, _ = fmt.Sscanf(s.Version, "%d.%d", &major, &minor) // an unreadable version counts as old
	switch {
	case major < minMajor || major == minMajor && minor < minMinor:
		return fmt.Errorf("the NATS server %s is version %s; upgrade it to %d.%d or later, for atomic batches", s.Name, s.Version, minMajor, minMinor)
	case s.JetStream.Config == nil:
		return fmt.Errorf(`the NATS server %s has JetStream off; add "jetstream { sync_interval: always }" to its configuration`, s.Name)
	case s.MaxPayload < maxPayload:
		return fmt.Errorf("the NATS server %s has a max_payload of %d bytes; set it to 4MB or more, so that the largest post fits", s.Name, s.MaxPayload)
	case !s.JetStream.Config.SyncAlways:
		return fmt.Errorf(`the NATS server %s acknowledges writes that a power cut would lose; set "sync_interval: always" in its jetstream block`, s.Name)
	}
	return nil
}

// checkOutside checks the connected server by what it tells a client, which
// leaves out how it syncs, and every server whose monitoring address is given.
func (b *Broker) checkOutside(opts Options, logger *slog.Logger) error {
	connected := settings{Name: b.conn.ConnectedServerName(), Version: b.conn.ConnectedServerVersion(), MaxPayload: b.conn.MaxPayload()}
	if on, _ := b.conn.ConnectedServerJetStream(); on {
		connected.JetStream.Config = &storage{SyncAlways: true}
	}
	if err := connected.check(); err != nil {
		return err
	}
	if opts.Replicas > 1 && !b.Clustered() {
		return fmt.Errorf("the NATS server %s is in no cluster; join it to one, or leave out --replicas", connected.Name)
	}
	if opts.Monitor == "" && !opts.Share {
		logger.Info(`cannot see whether NATS has "sync_interval: always"; --nats-monitor would check it`)
	}
	for address := range strings.FieldsFuncSeq(opts.Monitor, func(c rune) bool { return c == ',' || c == ' ' }) {
		page, err := url.Parse(address)
		if err != nil || page.Scheme != "http" && page.Scheme != "https" {
			return errors.New("--nats-monitor must be addresses such as http://host:8222, with commas between them")
		}
		// A node must be able to start while one server is down.
		if s, err := readSettings(page); err != nil {
			logger.Warn("could not check the settings of a NATS server", "monitor", page.Host, "error", err)
		} else if err := s.check(); err != nil {
			return err
		}
	}
	return nil
}

func readSettings(monitor *url.URL) (s settings, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), monitorTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, monitor.JoinPath("varz").String(), nil)
	if err != nil {
		return s, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return s, errors.Unwrap(err) // without the URL, which may hold a secret
	}
	defer func() { _ = response.Body.Close() }()
	if json.NewDecoder(io.LimitReader(response.Body, maxMonitorPage)).Decode(&s) != nil || s.Version == "" {
		return s, fmt.Errorf("its answer, %s, is not the page /varz of a NATS server", response.Status)
	}
	return s, nil
}
