package throttle

import (
	"fmt"
	"time"
)

// Kind is something that callers may do only so often. It is also a label in the metrics.
type Kind string

// The kinds.
const (
	Password      Kind = "password"
	Registration  Kind = "registration"
	Write         Kind = "write"
	Mark          Kind = "mark"
	Upload        Kind = "upload"
	Search        Kind = "search"
	Preview       Kind = "preview"
	Run           Kind = "run"
	Socket        Kind = "socket"
	SocketRequest Kind = "socket_request"

	wrongPassword Kind = "wrong_password"
)

// rate allows burst at once, and gives one back each every. The zero value allows everything.
type rate struct {
	burst int
	every time.Duration
}

func (r rate) String() string {
	switch {
	case r.every < time.Second:
		return fmt.Sprintf("%d, then %d a second", r.burst, time.Second/r.every)
	case r.every <= time.Minute:
		return fmt.Sprintf("%d, then one in %d seconds", r.burst, r.every/time.Second)
	}
	return fmt.Sprintf("%d, then one in %d minutes", r.burst, r.every/time.Minute)
}

// rule is the allowances for one kind. The anonymous visitors at one address count as one user.
type rule struct {
	noun          string
	user, address rate
}

// An address has several users' worth, so that one user cannot use up what an office shares.
var rules = map[Kind]rule{
	Password:      {"sign-ins and new passwords", rate{}, rate{1000, time.Second / 5}},
	Registration:  {"new accounts", rate{}, rate{200, 10 * time.Second}},
	Write:         {"writes", rate{2000, time.Second / 20}, rate{10_000, time.Second / 100}},
	Mark:          {"marks of what was read", rate{1000, time.Second / 10}, rate{10_000, time.Second / 100}},
	Upload:        {"uploads", rate{60, time.Minute}, rate{300, 10 * time.Second}},
	Search:        {"searches", rate{300, time.Second / 2}, rate{1500, time.Second / 10}},
	Preview:       {"previews", rate{300, time.Second / 4}, rate{1500, time.Second / 20}},
	Run:           {"script runs", rate{1000, time.Second / 10}, rate{5000, time.Second / 50}},
	Socket:        {"new sockets", rate{1000, time.Second / 10}, rate{5000, time.Second / 50}},
	SocketRequest: {"requests on sockets", rate{4000, time.Second / 50}, rate{20_000, time.Second / 250}},
}

// The allowances of wrong passwords.
var (
	guessesAtAccount   = rate{10, 30 * time.Second} // from one address
	guessesFromAddress = rate{200, 5 * time.Second} // at any account
	// Once guessesFromAnywhere at an account are used up, each address is held to guessesUnderAttack.
	guessesFromAnywhere = rate{100, time.Minute}
	guessesUnderAttack  = rate{3, 15 * time.Minute}
)
