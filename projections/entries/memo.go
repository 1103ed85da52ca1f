package entries

import (
	"strings"
	"sync/atomic"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/lru"
)

const (
	// maxMemo is how many bytes each kind of fact about users may take in memory.
	maxMemo = 2 << 20
	// factSize is about what one takes, besides a viewer's groups.
	factSize  = 256
	groupSize = 8
)

// memo keeps the facts about users that nearly every request needs. No event about an entry changes them.
type memo struct {
	// changed is the last event that may have. It is set before that event is committed.
	changed    atomic.Int64
	admissions facts[Admission]
	viewers    facts[access.Viewer]
	users      facts[User]
	// noted is the last event given to the file. Only whoever may write uses it.
	noted events.Seq
}

type facts[T any] struct {
	changed *atomic.Int64
	kept    *lru.Cache[events.UserID, dated[T]]
}

type dated[T any] struct {
	fact T
	at   events.Seq
}

func newMemo() *memo {
	m := &memo{}
	m.admissions, m.viewers, m.users = newFacts[Admission](m), newFacts[access.Viewer](m), newFacts[User](m)
	return m
}

func newFacts[T any](m *memo) facts[T] {
	return facts[T]{&m.changed, lru.New[events.UserID, dated[T]](maxMemo)}
}

func (m *memo) note(e *events.Event) {
	if m.noted = max(m.noted, e.Seq); !strings.HasPrefix(string(e.Kind), "entry.") {
		m.forgetBefore(e.Seq)
	}
}

// forgetBefore is called only by whoever may write.
func (m *memo) forgetBefore(seq events.Seq) { m.changed.Store(max(m.changed.Load(), int64(seq))) }

// get gives a fact as it is at a position that the store has reached, if nothing can have changed it since it was put.
func (f facts[T]) get(user events.UserID, at events.Seq) (T, bool) {
	found, ok := f.kept.Get(user)
	return found.fact, ok && int64(min(at, found.at)) >= f.changed.Load()
}

func (f facts[T]) put(user events.UserID, at events.Seq, fact T, extraSize int) {
	f.kept.Put(user, dated[T]{fact, at}, factSize+extraSize)
}
