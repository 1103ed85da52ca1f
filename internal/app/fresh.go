package app

import (
	"slices"
	"sync"
	"time"

	"cadre/events"
)

// probe is one question to the log's leader: where does the log end?
type probe struct {
	asked time.Time
	// last and err are set before answered closes.
	last     events.Seq
	err      error
	answered chan struct{}
}

// freshness knows how lately this node's reads reflected the whole log.
type freshness struct {
	limit time.Duration
	// applied gives the position that the read models have reached.
	applied func() events.Seq
	wake    chan struct{}

	mu sync.Mutex
	// next is shared by all who wait, so that there is one question at a time however many requests there are.
	next *probe
	// ahead holds the answered probes that the read models have not reached, oldest first.
	ahead []*probe
	// confirmed is when the latest that they have reached was asked.
	confirmed time.Time
}

func newFreshness(limit time.Duration, applied func() events.Seq) *freshness {
	return &freshness{limit: limit, applied: applied, wake: make(chan struct{}, 1), next: &probe{answered: make(chan struct{})}}
}

// age counts the time for which the machine slept, which the monotonic clock leaves out.
func age(t time.Time) time.Duration { return max(time.Since(t), time.Since(t.Round(0))) }

// lag gives how long ago the node was last known to be current, and for how long its read models have been behind.
func (f *freshness) lag() (unconfirmed, behind time.Duration) {
	applied := f.applied()
	f.mu.Lock()
	defer f.mu.Unlock()
	for len(f.ahead) > 0 && f.ahead[0].last <= applied {
		f.confirmed, f.ahead = f.ahead[0].asked, f.ahead[1:]
	}
	if len(f.ahead) > 0 {
		behind = age(f.ahead[0].asked)
	}
	return age(f.confirmed), behind
}

// current reads the clock itself, so it is right at once in a process that wakes from a pause.
func (f *freshness) current() bool {
	unconfirmed, _ := f.lag()
	return unconfirmed < f.limit
}

// join gives a probe that has not been asked yet, and has it asked soon.
func (f *freshness) join() *probe {
	f.mu.Lock()
	defer f.mu.Unlock()
	select {
	case f.wake <- struct{}{}:
	default:
	}
	return f.next
}

// ask puts the next probe to the log.
func (f *freshness) ask(last func() (events.Seq, error)) error {
	f.mu.Lock()
	p := f.next
	f.next = &probe{answered: make(chan struct{})}
	f.mu.Unlock()
	defer close(p.answered)

	p.asked = time.Now()
	if p.last, p.err = last(); p.err != nil {
		return p.err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.ahead = append(slices.DeleteFunc(f.ahead, func(old *probe) bool { return time.Since(old.asked) > f.limit }), p)
	return nil
}
