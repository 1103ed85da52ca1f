package backend

import (
	"sync"
	"time"

	"golang.org/x/time/rate"

	"cadre/events"
	"cadre/internal/fault"
)

const (
	// One address may get one account's password wrong guessBurst times, then once per guessEvery.
	guessBurst = 10
	guessEvery = 30 * time.Second
	// One address may register registerBurst accounts, then one per registerEvery.
	registerBurst = 100
	registerEvery = 10 * time.Second
	// maxTracked is how many allowances are kept before the least used are forgotten.
	maxTracked = 100_000
)

// Limits slows down the guessing of passwords and the making of accounts. A nil *Limits allows everything.
type Limits struct {
	mu         sync.Mutex
	allowances map[limited]*rate.Limiter
}

type limited struct {
	address     string
	user        events.UserID
	registering bool
}

// NewLimits makes limits that nobody has used yet.
func NewLimits() *Limits { return &Limits{allowances: map[limited]*rate.Limiter{}} }

func (l *Limits) register(address string) error {
	if l != nil && !l.allowance(limited{address: address, registering: true}, registerEvery, registerBurst).Allow() {
		return fault.New(fault.RateLimited, "too many accounts were made from this address; try again in %v", registerEvery)
	}
	return nil
}

// guess runs a password check. It is counted first, so that guesses sent at once
// are counted too, and the count starts afresh when a password is right.
func (l *Limits) guess(address string, user events.UserID, check func() error) error {
	if l == nil {
		return check()
	}
	key := limited{address: address, user: user}
	if !l.allowance(key, guessEvery, guessBurst).Allow() {
		return fault.New(fault.RateLimited, "too many attempts to sign in; try again in %v", guessEvery)
	}
	err := check()
	if err == nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.allowances, key)
	}
	return err
}

func (l *Limits) allowance(key limited, every time.Duration, burst int) *rate.Limiter {
	l.mu.Lock()
	defer l.mu.Unlock()
	if found, ok := l.allowances[key]; ok {
		return found
	}
	if len(l.allowances) >= maxTracked {
		l.forget()
	}
	l.allowances[key] = rate.NewLimiter(rate.Every(every), burst)
	return l.allowances[key]
}

// forget drops allowances that are at least half unused, or all if that frees too few.
func (l *Limits) forget() {
	for key, allowance := range l.allowances {
		if allowance.Tokens() >= float64(allowance.Burst())/2 {
			delete(l.allowances, key)
		}
	}
	if len(l.allowances) > maxTracked/2 {
		clear(l.allowances)
	}
}
