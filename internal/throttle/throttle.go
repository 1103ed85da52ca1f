// Package throttle is the rate limits, by user and by address. Each node counts for itself, in memory.
package throttle

import (
	"maps"
	"net/netip"
	"sync"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/gate"
)

const (
	// maxTracked is how many allowances are kept before the least used are forgotten.
	maxTracked = 200_000
	// networkBits is how much of an IPv6 address counts, since one subscriber has all the rest.
	networkBits = 64
)

// Caller is whom a request is counted against.
type Caller struct {
	User    events.UserID
	Network netip.Addr
}

// NewCaller counts all addresses that cannot be read as one.
func NewCaller(user events.UserID, address string) Caller {
	ip, _ := netip.ParseAddr(address)
	if ip = ip.Unmap(); ip.Is6() {
		ip = netip.PrefixFrom(ip, networkBits).Masked().Addr()
	}
	return Caller{user, ip}
}

// Limits is every caller's allowances. A nil *Limits allows everything.
type Limits struct {
	now      func() time.Time
	guessing gate.Gate[Caller]

	mu sync.Mutex
	// whole is when each allowance that is in use will be whole again.
	whole   map[allowance]time.Time
	refused map[Kind]uint64
}

type allowance struct {
	kind Kind
	rate
	Caller
}

// New makes limits that nobody has used yet.
func New(now func() time.Time) *Limits {
	l := &Limits{now: now, whole: map[allowance]time.Time{}, refused: map[Kind]uint64{wrongPassword: 0}}
	for kind := range rules {
		l.refused[kind] = 0
	}
	return l
}

// Take counts one use against the user and the address, or refuses it and counts nothing.
func (l *Limits) Take(kind Kind, c Caller) error {
	if l == nil {
		return nil
	}
	r := rules[kind]
	own, shared := allowance{kind, r.user, Caller{User: c.User}}, allowance{kind, r.address, Caller{Network: c.Network}}
	if c.User == 0 {
		own.Network = c.Network
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.take(r.noun, own, shared)
}

// take uses one of each allowance, or none.
func (l *Limits) take(noun string, all ...allowance) error {
	now := l.now()
	var longest time.Duration
	var spent allowance
	for _, a := range all {
		if wait := l.wait(a, now); wait > longest {
			longest, spent = wait, a
		}
	}
	if longest > 0 {
		l.refused[spent.kind]++
		from := "this address"
		if !spent.Network.IsValid() {
			from = "this account"
		}
		return fault.Later(longest, fault.RateLimited, "too many %s from %s: the limit is %v", noun, from, spent.rate)
	}
	for _, a := range all {
		l.use(a, now)
	}
	return nil
}

// wait is how long until an allowance has a use left. It is not above 0 if it has one now.
func (l *Limits) wait(a allowance, now time.Time) time.Duration {
	whole, used := l.whole[a]
	if !used {
		return 0
	}
	return whole.Sub(now) - time.Duration(a.burst-1)*a.every
}

func (l *Limits) use(a allowance, now time.Time) {
	if a.burst == 0 {
		return
	}
	whole, used := l.whole[a]
	if !used && len(l.whole) >= maxTracked {
		l.forget(now)
	}
	if whole.Before(now) {
		whole = now
	}
	l.whole[a] = whole.Add(a.every)
}

// forget halves the table, least used first, so that a flood of new callers does not free those who are being refused.
func (l *Limits) forget(now time.Time) {
	const steps = 4
	for step := 0; len(l.whole) > maxTracked/2; step++ {
		for a, whole := range l.whole {
			if len(l.whole) > maxTracked/2 && whole.Sub(now) <= time.Duration(a.burst*step)*a.every/steps {
				delete(l.whole, a)
			}
		}
	}
}

// Refused counts the refusals so far.
func (l *Limits) Refused() map[Kind]uint64 {
	if l == nil {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return maps.Clone(l.refused)
}
