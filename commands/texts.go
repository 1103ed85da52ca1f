package commands

import (
	"context"
	"errors"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/state"
)

const (
	// maxSupplies is how often text is fetched again because the entry moved on meanwhile.
	maxSupplies = 50
	// textLanes is how many entries can have text being fetched at once.
	textLanes = 64
)

// Texts gives what the decision state lacks. Each method waits until it can answer for the position at.
type Texts interface {
	// Body gives an entry's body, or a NotFound refusal if the user may not see that version.
	Body(ctx context.Context, user events.UserID, id events.EntryID, at events.Seq) (string, error)
	// Title gives an entry's title, whoever may read it.
	Title(ctx context.Context, id events.EntryID, at events.Seq) (string, error)
	// Written lists an entry's events, oldest first.
	Written(ctx context.Context, id events.EntryID, at events.Seq) ([]state.Written, error)
}

// textNeeded is how a decision, which cannot read text, asks for some. supply
// gives the command again with what it lacked; the decision takes that only if
// the entry has not changed since.
type textNeeded struct {
	entry  events.EntryID
	supply func(context.Context, Texts) (Command, error)
}

func (*textNeeded) Error() string { return "the decision needs text" }

// supplyAndRetry works outside the committer, so that other writes do not wait for it.
func (c *Committer) supplyAndRetry(ctx context.Context, r Request, need *textNeeded) (Result, error) {
	// Requests on one entry take turns; otherwise each commit would undo all the others' work.
	lane := c.lanes[need.entry%textLanes]
	select {
	case lane <- struct{}{}:
		defer func() { <-lane }()
	case <-ctx.Done():
		return Result{}, unavailable(ctx.Err())
	}
	for range maxSupplies {
		var err error
		if r.Command, err = need.supply(ctx, c.cfg.Texts); err != nil {
			return Result{}, err
		}
		if result, err := c.wait(ctx, c.submit(ctx, r)); !errors.As(err, &need) {
			return result, err
		}
	}
	return Result{}, fault.New(fault.Conflict, "the entry kept changing through %d attempts", maxSupplies)
}
