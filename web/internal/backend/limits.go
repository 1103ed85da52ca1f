package backend

import (
	"context"

	"cadre/internal/throttle"
)

// Caller is whom the call's requests are counted against.
func (c *Call) Caller() throttle.Caller { return throttle.NewCaller(c.Session.User, c.Address) }

// Spend counts one use against the caller's rate limits, or refuses it.
func (b *Backend) Spend(ctx context.Context, kind throttle.Kind) error {
	return b.Limits.Take(kind, CallOf(ctx).Caller())
}
