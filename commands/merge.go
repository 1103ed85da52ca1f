package commands

import (
	"context"
	"errors"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/merge"
)

const (
	// maxMerges is how often an edit is merged again because the body moved on meanwhile.
	maxMerges = 50
	// mergeLanes is how many entries can have a merge under way at once.
	mergeLanes = 64
)

var errOverlap = fault.New(fault.Conflict, "someone else changed the same part of the body while you were editing")

// Bodies gives the text that the decision state lacks.
type Bodies interface {
	// Body gives an entry's body at a position on the log, or a NotFound refusal
	// if the user may not see that version.
	Body(ctx context.Context, user events.UserID, id events.EntryID, at events.Seq) (string, error)
}

// mergeNeeded is how a decision, which cannot read bodies, asks for a merge.
type mergeNeeded struct {
	body string
	into events.Seq // the body's latest change
	at   events.Seq
}

func (*mergeNeeded) Error() string { return "the edit must be merged" }

// merged is a body that holds an edit and all changes up to into.
type merged struct {
	body string
	into events.Seq
}

// mergeAndRetry merges outside the committer, so that other writes do not wait
// for it. The decision takes the result only if the body has not changed again.
func (c *Committer) mergeAndRetry(ctx context.Context, r Request, edit Edit, need *mergeNeeded) (Result, error) {
	// Editors of one entry take turns; otherwise each commit would undo all the others' merges.
	lane := c.lanes[edit.Entry%mergeLanes]
	select {
	case lane <- struct{}{}:
		defer func() { <-lane }()
	case <-ctx.Done():
		return Result{}, unavailable(ctx.Err())
	}

	base, err := c.cfg.Bodies.Body(ctx, r.Actor, edit.Entry, edit.Base)
	if fault.Is(err, fault.NotFound) {
		return Result{}, errOverlap
	} else if err != nil {
		return Result{}, err
	}
	for range maxMerges {
		current, err := c.cfg.Bodies.Body(ctx, r.Actor, edit.Entry, need.at)
		if err != nil {
			return Result{}, err
		}
		body, ok := merge.Lines(base, need.body, current)
		if !ok {
			return Result{}, errOverlap
		}
		edit.merged = &merged{body, need.into}
		r.Command = edit
		result, err := c.wait(ctx, c.submit(ctx, r))
		if !errors.As(err, &need) {
			return result, err
		}
	}
	return Result{}, fault.New(fault.Conflict, "the body kept changing through %d attempts to merge your edit", maxMerges)
}
