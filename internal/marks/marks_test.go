package marks

import (
	"testing"

	"cadre/events"
)

func TestAFullBookCountsTheOldestAsRead(t *testing.T) {
	var b Book[events.EntryID]
	for i := range maxMarks + 5 {
		b.Read(events.EntryID(i), events.Seq(10+i))
	}
	b.Read(500, 20)
	if len(b.Each) != maxMarks || b.Of(0) != 14 || b.Of(500) != 510 || b.Of(-1) != 14 {
		t.Errorf("%d marks, with %d for the oldest and %d for a middle one", len(b.Each), b.Of(0), b.Of(500))
	}
	if b.cut(12); b.Of(500) != 12 {
		t.Errorf("a mark is at %d in a log that ends at 12", b.Of(500))
	}
}
