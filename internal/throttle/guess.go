package throttle

import (
	"context"

	"cadre/events"
	"cadre/internal/fault"
)

// maxGuessing is how many checks of one account from one address are under way. The others wait
// uncounted, so that a program whose workers all sign in at once is not taken for a guesser.
const maxGuessing = 2

// Guess runs a check of an account's password, which gives Unauthorized for a wrong one.
// Account 0 stands for every name that nobody has.
//
// A guess is counted first, so that guesses sent at once are counted too, and given back
// unless it was wrong. Strangers cannot lock a user out: all that their guesses do is
// to leave every address, the user's too, fewer wrong ones of its own.
func (l *Limits) Guess(ctx context.Context, account events.UserID, c Caller, check func() error) error {
	if l == nil {
		return check()
	}
	if err := l.Take(Password, c); err != nil {
		return err
	}
	pair := Caller{account, c.Network}
	leave, err := l.guessing.Enter(ctx, pair, maxGuessing)
	if err != nil {
		return fault.Wrap(err, fault.Unavailable, "the server is too busy to check a password")
	}
	defer leave()
	usual, strict := allowance{wrongPassword, guessesAtAccount, pair}, allowance{wrongPassword, guessesUnderAttack, pair}
	anywhere := allowance{wrongPassword, guessesFromAnywhere, Caller{User: account}}
	taken := []allowance{usual, {wrongPassword, guessesFromAddress, Caller{Network: c.Network}}}

	l.mu.Lock()
	if l.wait(anywhere, l.now()) > 0 {
		taken = append(taken, strict)
	} else if account != 0 {
		taken = append(taken, anywhere)
	}
	err = l.take("wrong passwords", taken...)
	l.mu.Unlock()
	if err != nil {
		return err
	}
	if err = check(); fault.Is(err, fault.Unauthorized) {
		return err
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	for _, a := range taken {
		if whole, used := l.whole[a]; used {
			l.whole[a] = whole.Add(-a.every)
		}
	}
	if err == nil {
		delete(l.whole, usual)
		delete(l.whole, strict)
	}
	return err
}
