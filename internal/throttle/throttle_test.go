package throttle

import (
	"fmt"
	"net/netip"
	"os"
	"regexp"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"cadre/events"
	"cadre/internal/fault"
)

// stopped gives limits whose clock moves only when the test moves it.
func stopped() (*Limits, *time.Time) {
	now := time.Unix(1e9, 0)
	return New(func() time.Time { return now }), &now
}

// allowed counts the tries before the first that is refused for its rate.
func allowed(try func() error) (count int) {
	for count < 100_000 && !fault.Is(try(), fault.RateLimited) {
		count++
	}
	return count
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestAnAllowanceComesBackWhenItsRefusalSays(t *testing.T) {
	l, now := stopped()
	upload := func() error { return l.Take(Upload, NewCaller(1, "192.0.2.1")) }
	equal(t, "at first", allowed(upload), 60)
	refusal := fault.From(upload())
	equal(t, "the refusal", refusal.Message, "too many uploads from this account: the limit is 60, then one in 60 seconds; try again in 1m0s")
	*now = now.Add(refusal.RetryAfter - time.Millisecond)
	equal(t, "just before", allowed(upload), 0)
	*now = now.Add(time.Millisecond)
	equal(t, "on time", allowed(upload), 1)
	*now = now.Add(1000 * time.Hour)
	equal(t, "after a long rest", allowed(upload), 60)
}

func TestWhoSharesAnAllowance(t *testing.T) {
	for _, c := range []struct {
		first, second Caller
		shared        bool
	}{
		{NewCaller(1, "192.0.2.1"), NewCaller(1, "192.0.2.2"), true},
		{NewCaller(1, "192.0.2.1"), NewCaller(2, "192.0.2.1"), false},
		{NewCaller(0, "192.0.2.1"), NewCaller(2, "192.0.2.1"), false},
		{NewCaller(0, "192.0.2.1"), NewCaller(0, "192.0.2.2"), false},
		{NewCaller(0, "192.0.2.1"), NewCaller(0, "::ffff:192.0.2.1"), true},
		{NewCaller(0, "2001:db8:0:1::1"), NewCaller(0, "2001:db8:0:1:ffff::2"), true},
		{NewCaller(0, "2001:db8:0:1::1"), NewCaller(0, "2001:db8:0:2::1"), false},
	} {
		l, _ := stopped()
		allowed(func() error { return l.Take(Search, c.first) })
		equal(t, fmt.Sprint(c.first, c.second), l.Take(Search, c.second) != nil, c.shared)
	}
}

func TestManyUsersMeetTheLimitOfTheirAddress(t *testing.T) {
	for kind, r := range rules {
		l, _ := stopped()
		var user events.UserID
		equal(t, string(kind), allowed(func() error {
			user = user%100 + 1
			return l.Take(kind, NewCaller(user, "192.0.2.1"))
		}), r.address.burst)
		equal(t, "elsewhere", l.Take(kind, NewCaller(user, "192.0.2.2")), nil)
	}
}

func wrong() error { return fault.New(fault.Unauthorized, "wrong") }
func right() error { return nil }

func TestStrangersAreSlowedAndCannotLockAUserOut(t *testing.T) {
	l, _ := stopped()
	for i := range 30 {
		want := guessesAtAccount.burst
		if i >= guessesFromAnywhere.burst/guessesAtAccount.burst {
			want = guessesUnderAttack.burst
		}
		stranger := NewCaller(0, fmt.Sprint("192.0.2.", i))
		equal(t, fmt.Sprint("guesses from address ", i), allowed(func() error { return l.Guess(t.Context(), 7, stranger, wrong) }), want)
		equal(t, "a right guess past the limit is refused", fault.Is(l.Guess(t.Context(), 7, stranger, right), fault.RateLimited), true)
	}
	home := NewCaller(0, "198.51.100.1")
	for range 20 {
		equal(t, "a slip is checked", fault.Is(l.Guess(t.Context(), 7, home, wrong), fault.Unauthorized), true)
		equal(t, "the user's sign-in", l.Guess(t.Context(), 7, home, right), nil)
	}
}

func TestSigningInDoesNotPayForGuessesAtOtherAccounts(t *testing.T) {
	l, _ := stopped()
	from, victim := NewCaller(0, "192.0.2.1"), events.UserID(1)
	equal(t, "guesses", allowed(func() error {
		_ = l.Guess(t.Context(), 1, from, right)
		victim++
		return l.Guess(t.Context(), victim, from, wrong)
	}), guessesFromAddress.burst)
}

func TestGuessesSentAtOnceAreAllHeardOnlyIfTheyAreRight(t *testing.T) {
	for want, verdict := range map[int]func() error{50: right, guessesAtAccount.burst: wrong} {
		synctest.Test(t, func(t *testing.T) {
			l, _ := stopped()
			var heard atomic.Int64
			var all sync.WaitGroup
			for range 50 {
				all.Go(func() {
					_ = l.Guess(t.Context(), 7, NewCaller(0, "192.0.2.1"), func() error {
						heard.Add(1)
						time.Sleep(time.Second)
						return verdict()
					})
				})
			}
			all.Wait()
			equal(t, "checks", int(heard.Load()), want)
		})
	}
}

func TestAnOutageIsNotAWrongPassword(t *testing.T) {
	l, _ := stopped()
	down := func() error { return fault.New(fault.Unavailable, "down") }
	equal(t, "tries", allowed(func() error { return l.Guess(t.Context(), 7, NewCaller(0, "192.0.2.1"), down) }), rules[Password].address.burst)
}

func TestAFloodOfAddressesIsBoundedAndFreesNobody(t *testing.T) {
	l, _ := stopped()
	greedy := func() error { return l.Take(Registration, NewCaller(0, "192.0.2.1")) }
	allowed(greedy)
	ip := netip.MustParseAddr("10.0.0.0")
	for range maxTracked + 10 {
		ip = ip.Next()
		_ = l.Take(Registration, Caller{Network: ip})
	}
	equal(t, "whether the table is bounded", len(l.whole) <= maxTracked, true)
	equal(t, "what the flood gave back", allowed(greedy), 0)
}

func TestTheTableOfLimitsHasEveryRate(t *testing.T) {
	page, err := os.ReadFile("../../docs/limits.md")
	equal(t, "reading the page", err, nil)
	cells := map[string]string{
		"guessesAtAccount": guessesAtAccount.String(), "guessesFromAddress": guessesFromAddress.String(),
		"guessesFromAnywhere": guessesFromAnywhere.String(), "guessesUnderAttack": guessesUnderAttack.String(),
	}
	for kind, r := range rules {
		if cells[string(kind)] = fmt.Sprint("Address: ", r.address); r.user.burst > 0 {
			cells[string(kind)] = fmt.Sprintf("User: %v. Address: %v", r.user, r.address)
		}
	}
	for name, cell := range cells {
		equal(t, "whether the row of "+name+" says "+cell, regexp.MustCompile(`\| `+cell+` \|[^|]+\| .`+name+`. \|`).Match(page), true)
	}
}
