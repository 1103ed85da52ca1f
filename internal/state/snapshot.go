package state

import (
	"compress/gzip"
	"encoding/gob"
	"errors"
	"fmt"
	"io"

	"cadre/events"
)

// snapshotFormat must change whenever facts, or what an event does to them, changes.
const snapshotFormat = 2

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
