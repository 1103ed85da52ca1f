// Package marks remembers how far each user has read. That is not history, so it
// lives in a JetStream key-value bucket that all nodes share, one value to a user.
package marks

import (
	"maps"
	"slices"

	"cadre/events"
)

// maxMarks is how many threads, and how many conversations, one user has a mark in.
const maxMarks = 1000

// Marks is all that one user has read. Each number is a position on the log.
type Marks struct {
	Threads       Book[events.EntryID] `json:"threads"`
	Conversations Book[events.UserID]  `json:"conversations"`
	Notices       events.Seq           `json:"notices"`
}

// Book holds a mark for each of many lists.
type Book[K ~int64] struct {
	// Floor is how far all of them count as read.
	Floor events.Seq       `json:"floor"`
	Each  map[K]events.Seq `json:"each,omitempty"`
}

// Of gives how far a list has been read.
func (b Book[K]) Of(list K) events.Seq { return max(b.Floor, b.Each[list]) }

// Read moves a list's mark forward. A full book gives up its oldest mark, and all that is older counts as read.
func (b *Book[K]) Read(list K, until events.Seq) {
	if until <= b.Of(list) {
		return
	}
	if b.Each == nil {
		b.Each = map[K]events.Seq{}
	}
	if b.Each[list] = until; len(b.Each) > maxMarks {
		b.ReadAll(slices.Min(slices.Collect(maps.Values(b.Each))))
	}
}

// ReadAll moves every mark forward.
func (b *Book[K]) ReadAll(until events.Seq) {
	b.Floor = max(b.Floor, until)
	maps.DeleteFunc(b.Each, func(_ K, mark events.Seq) bool { return mark <= b.Floor })
}

// cut moves back the marks that are past the end of a log.
func (b *Book[K]) cut(end events.Seq) {
	b.Floor = min(b.Floor, end)
	for list, mark := range b.Each {
		b.Each[list] = min(mark, end)
	}
}
