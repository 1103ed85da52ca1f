package state

import (
	"cmp"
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
const snapshotFormat = 6

// chunk is how many entries or imports are encoded at once, since gob holds each value whole in memory.
const chunk = 10_000

// snapshotHeader is followed by the facts without their entries and imports, and then by those in chunks.
type snapshotHeader struct {
	Format           int
	Hash             string
	Entries, Imports int
}

type keyedImport struct {
	Source []byte
	Import
}

// Save writes a snapshot. hash is that of the last event applied.
func (s *Site) Save(w io.Writer, hash string) error {
	// gzip is here for its checksum as much as for its size.
	zipped, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	if err != nil {
		return err
	}
	encoder := gob.NewEncoder(zipped)
	rest := s.facts
	rest.Entries, rest.Imports = nil, nil
	err = cmp.Or(encoder.Encode(snapshotHeader{snapshotFormat, hash, len(s.Entries), len(s.Imports)}), encoder.Encode(&rest))
	for some := range slices.Chunk(s.Entries, chunk) {
		err = cmp.Or(err, encoder.Encode(some))
	}
	var some []keyedImport
	left := len(s.Imports)
	for source, made := range s.Imports {
		if some, left = append(some, keyedImport{source[:], made}), left-1; len(some) == chunk || left == 0 {
			err, some = cmp.Or(err, encoder.Encode(some)), some[:0]
		}
	}
	return errors.Join(err, zipped.Close())
}

// readChunks passes count items to add.
func readChunks[T any](decoder *gob.Decoder, count int, add func(T)) error {
	for count > 0 {
		var some []T
		if err := decoder.Decode(&some); err != nil {
			return err
		}
		for _, item := range some {
			add(item)
		}
		count -= len(some)
	}
	return nil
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
	if header.Entries < 1 || events.Seq(header.Entries-1) > f.Seq {
		return nil, events.Position{}, fmt.Errorf("it has %d entries from %d events", header.Entries, f.Seq)
	}
	// With room to spare, the first new entry does not copy them all.
	f.Entries, f.Imports = make([]Entry, 0, header.Entries+header.Entries/8), map[digest]Import{}
	if err := cmp.Or(
		readChunks(decoder, header.Entries, func(e Entry) { f.Entries = append(f.Entries, e) }),
		readChunks(decoder, header.Imports, func(i keyedImport) {
			var source digest
			copy(source[:], i.Source)
			f.Imports[source] = i.Import
		}),
	); err != nil {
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
