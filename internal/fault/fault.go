// Package fault is the one error type whose message is safe to show to the
// person who caused it. Any other error is internal.
package fault

import (
	"errors"
	"fmt"
	"time"
)

// Code is the stable name of a kind of refusal.
type Code string

// The codes that the API and the live protocol report.
const (
	Malformed    Code = "malformed"
	Invalid      Code = "invalid"
	Cycle        Code = "cycle"
	KeyReused    Code = "idempotency_key_reused"
	Unauthorized Code = "unauthorized"
	Forbidden    Code = "forbidden"
	NotFound     Code = "not_found"
	WrongMethod  Code = "method_not_allowed"
	Conflict     Code = "conflict"
	NameTaken    Code = "name_taken"
	TooLarge     Code = "too_large"
	RateLimited  Code = "rate_limited"
	Unavailable  Code = "unavailable"
	Unknown      Code = "outcome_unknown"
	Internal     Code = "internal"
)

// Error is a refusal: a code, and a sentence that names the cause.
type Error struct {
	Code    Code
	Message string
	// RetryAfter is how long the caller should wait, in whole seconds, if a limit refused them.
	RetryAfter time.Duration
	cause      error
}

func (e *Error) Error() string {
	if e.cause != nil {
		return e.Message + ": " + e.cause.Error()
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.cause }

// New makes a refusal.
func New(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Later makes the refusal of a limit that time will lift.
func Later(wait time.Duration, code Code, format string, args ...any) error {
	wait = (wait + time.Second - 1).Truncate(time.Second)
	return &Error{Code: code, Message: fmt.Sprintf(format, args...) + "; try again in " + wait.String(), RetryAfter: wait}
}

// Wrap makes a refusal whose cause is for the operator's log, not for the user.
func Wrap(cause error, code Code, message string) error {
	return &Error{Code: code, Message: message, cause: cause}
}

// From finds the refusal in err. Any other error becomes an Internal one.
func From(err error) *Error {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal
	}
	return &Error{Code: Internal, Message: "something went wrong on the server", cause: err}
}

// Is reports whether err is a refusal with that code.
func Is(err error, code Code) bool { return err != nil && From(err).Code == code }

// Refusals that more than one layer gives.
var (
	SignedOut        = New(Unauthorized, "you are not signed in")
	Walled           = New(Unauthorized, "this site is for members only; sign in first")
	Stale            = New(Unavailable, "this server cannot confirm that it is up to date; nothing was written, so try again in a moment")
	Suspended        = New(Forbidden, "this account is suspended")
	WrongOldPassword = New(Forbidden, "your present password is not the one that you gave")
	DeadInvitation   = New(Forbidden, "this invitation is wrong, expired, used or withdrawn; ask for a new one")
	DeadReset        = New(Forbidden, "this link is wrong, expired, used or replaced by a newer one; ask an admin for another")
)

// NoEntry is the answer for an entry that is missing and for one that the
// viewer cannot read. The two must be indistinguishable.
func NoEntry[ID ~int64](id ID) error { return New(NotFound, "entry %d was not found", id) }
