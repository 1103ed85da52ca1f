package state

import (
	"compress/gzip"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"

	"cadre/events"
)

// snapshotFormat must change whenever facts, or what an event does to them, changes.
const snapshotFormat = 5

type snapshotHeader struct {
	Format int
	Hash   string
}

// Save writes a snapshot. hash is that of the last event applied.
func (s *Site) Save(w io.Writer, hash string) error {
	// gzip is here for its checksum as much as for its size.
	zipped, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	if err != nil {
		return err
	}
	encoder := gob.NewEncoder(zipped)
	return errors.Join(encoder.Encode(snapshotHeader{snapshotFormat, hash}), encoder.Encode(&s.facts), zipped.Close())
}

// Load reads a snapshot, and gives the position that it reflects.
func Load(r io.Reader) (*Site, events.Position, error) {
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return nil, events.Position{}, err
	}
	decoder := gob.NewDecoder(unzipped)
	var header snapshotHeader
	if err := decoder.Decode(&header); err != nil {
		return nil, events.Position{}, err
	}
	if header.Format != snapshotFormat {
		return nil, events.Position{}, fmt.Errorf("it is in format %d, not %d", header.Format, snapshotFormat)
	}
	var f facts
	if err := decoder.Decode(&f); err != nil {
		return nil, events.Position{}, err
	}
	// The checksum is compared at the end of the stream.
	if _, err := io.Copy(io.Discard, unzipped); err != nil {
		return nil, events.Position{}, err
	}
	return index(f), events.Position{Seq: f.Seq, Hash: header.Hash}, nil
}

// Differs names the first part in which a snapshot is not the state that the log
// gives at its position, or gives "". The log may have had text erased since.
func (s *Site) Differs(replayed *Site) string {
	switch {
	case !slices.Equal(s.Entries, replayed.Entries):
		return "entries"
	case !slices.EqualFunc(s.Users, replayed.Users, func(a, b User) bool {
		return (a.Name == b.Name || b.Name == "") && slices.Equal(a.Groups, b.Groups) &&
			a.Inbox == b.Inbox && a.Registered == b.Registered && a.Login == b.Login && a.Erased == b.Erased &&
			a.Suspended == b.Suspended && slices.Equal(a.Sweeps, b.Sweeps)
	}):
		return "users"
	case !slices.Equal(s.Groups, replayed.Groups):
		return "groups"
	case s.Settings != replayed.Settings || s.Reports != replayed.Reports:
		return "settings"
	case !maps.Equal(s.Tickets, replayed.Tickets):
		return "invitations and reset links"
	case !maps.Equal(s.Imports, replayed.Imports):
		return "imported rows"
	case !s.hasFunctionsOf(replayed):
		return "titles of functions"
	case !reflect.DeepEqual(s.Job, replayed.Job):
		return "unfinished commands"
	case slices.ContainsFunc(s.Receipts, func(r *Receipt) bool {
		logged, ok := replayed.receipts[r.Key]
		return !ok || logged.Seq != r.Seq || logged.Entry != r.Entry || logged.User != r.User
	}):
		return "idempotency keys"
	}
	return ""
}
