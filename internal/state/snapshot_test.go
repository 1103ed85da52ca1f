package state

import (
	"bytes"
	"strconv"
	"testing"

	"cadre/events"
)

func TestASnapshotOfAnyNumberOfChunksLoadsWhole(t *testing.T) {
	for _, size := range []int{0, 1, chunk - 1, chunk, 2*chunk + 1} {
		site := New()
		for id := range events.EntryID(size) {
			site.Seq++
			site.Entries = append(site.Entries, Entry{ID: id + 1, Parent: id / 2, Held: id%3 == 0})
			site.Imports[digestOf(strconv.Itoa(int(id)))] = Import{Entry: id % 7}
		}
		var file bytes.Buffer
		if err := site.Save(&file, "head"); err != nil {
			t.Fatal(err)
		}
		whole := file.Bytes()
		loaded, at, err := Load(bytes.NewReader(whole))
		if err != nil {
			t.Fatalf("%d entries: %v", size, err)
		}
		if part := loaded.Differs(site); part != "" || at != (events.Position{Seq: site.Seq, Hash: "head"}) {
			t.Errorf("%d entries: it is at %v, and differs in %q", size, at, part)
		}
		if _, _, err := Load(bytes.NewReader(whole[:len(whole)-1])); err == nil {
			t.Errorf("%d entries: a cut file loads", size)
		}
	}
}
