package commands

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"cadre/events"
)

const (
	// appendTimeout is how long the log may take to confirm one append.
	appendTimeout = 10 * time.Second
	// conflictTimeout is how long a round is decided again because others wrote first.
	conflictTimeout = 20 * time.Second
	// flightPause is how long to wait for a leader to store what this committer has read from a follower.
	flightPause = 2 * time.Millisecond
	// An atomic batch costs about six syncs, so fewer requests go one at a time.
	minGroup = 7
	// maxRoundText is the text after which a round takes no more requests, in bytes.
	maxRoundText = 4 << 20
)

// errBroken marks a failure after which this committer's state cannot be trusted.
var errBroken = errors.New("the decision state does not match the log")

func fatal(err error) bool { return errors.Is(err, errBroken) || errors.Is(err, events.ErrDamaged) }

// round answers one or more of the waiting requests, and gives back the others.
// Its error is one that the committer cannot survive.
func (c *Committer) round(ctx context.Context, waiting []*pending) ([]*pending, error) {
	waiting = slices.DeleteFunc(waiting, func(p *pending) bool {
		p.taken = p.taken || p.claimed.CompareAndSwap(false, true)
		return !p.taken
	})
	if len(waiting) == 0 {
		return nil, nil
	}
	group := waiting
	if len(group) < minGroup {
		group = group[:1]
	}

	var outcomes []Outcome
	err := c.untilNoConflict(ctx, func() (err error) {
		outcomes = nil
		if err = c.finishJob(ctx); err == nil {
			outcomes, err = c.commit(ctx, group)
		}
		return err
	})
	inDoubt := errors.Is(err, events.ErrUnknown)
	if err == nil && c.site.Job != nil {
		err, inDoubt = c.untilNoConflict(ctx, func() error { return c.finishJob(ctx) }), true
	}

	if err == nil {
		for i, outcome := range outcomes {
			waiting[i].answer(outcome.Result, outcome.Err)
		}
		return waiting[len(outcomes):], nil
	}
	for i, p := range waiting {
		if inDoubt && i < len(outcomes) {
			p.answer(Result{}, unknown(err))
		} else {
			p.answer(Result{}, unavailable(err))
		}
	}
	if fatal(err) {
		return nil, err
	}
	return nil, nil
}

// untilNoConflict repeats an attempt, on newer state, while other writers get in first.
func (c *Committer) untilNoConflict(ctx context.Context, attempt func() error) error {
	defer c.turns.release()
	for start := time.Now(); time.Since(start) < conflictTimeout; {
		if c.turns.yield(ctx) {
			if err := c.catchUp(ctx); err != nil {
				return err
			}
		}
		if err := attempt(); !errors.Is(err, events.ErrConflict) {
			return err
		}
		c.turns.claim()
		before := c.head
		if err := c.catchUp(ctx); err != nil {
			return err
		} else if c.head == before {
			time.Sleep(flightPause)
		}
	}
	return fmt.Errorf("other writers got in first for %v", conflictTimeout)
}

// commit decides requests in order, each seeing those before it, and appends
// their events at once. It gives outcomes for as many as fit in one append.
func (c *Committer) commit(ctx context.Context, group []*pending) (outcomes []Outcome, err error) {
	var batch, rest []*events.Event
	now, text := c.cfg.Now(), 0
	c.site.Begin()
	for _, p := range group {
		if len(batch) > 0 && readsModel(p.Command) {
			break
		}
		decided, result, refusal := decide(c.site, p.Request, p.key, now)
		if len(batch) > 0 && len(batch)+len(decided) > events.MaxBatch {
			break
		}
		if len(decided) > events.MaxBatch {
			decided, rest = decided[:events.MaxBatch], decided[events.MaxBatch:]
		}
		if err := c.applyTentatively(decided); err != nil {
			return nil, err
		}
		batch, outcomes = append(batch, decided...), append(outcomes, Outcome{result, refusal})
		if text += textSize(decided); text > maxRoundText || rest != nil {
			break
		}
	}
	if len(batch) == 0 {
		c.site.Rollback()
		return outcomes, c.confirmHead(ctx)
	}
	if err = c.append(ctx, batch); err == nil {
		c.backlog = rest
	}
	return outcomes, err
}

// finishJob logs what is left of the open job, whoever began it.
func (c *Committer) finishJob(ctx context.Context) error {
	for c.site.Job != nil {
		if len(c.backlog) == 0 || c.backlog[0].Seq != c.head.Seq+1 {
			c.backlog = resume(c.site)
			stamp(c.backlog, c.site.Job.Command, c.head.Seq, c.cfg.Now())
		}
		part := c.backlog[:min(len(c.backlog), events.MaxBatch)]
		c.site.Begin()
		if err := c.applyTentatively(part); err != nil {
			return err
		}
		if err := c.append(ctx, part); err != nil {
			return err
		}
		c.backlog = c.backlog[len(part):]
	}
	c.backlog = nil
	return nil
}

func (c *Committer) applyTentatively(all []*events.Event) error {
	for _, e := range all {
		if err := c.site.Apply(e); err != nil {
			c.site.Rollback()
			return fmt.Errorf("%w: %w", errBroken, err)
		}
	}
	return nil
}

// append logs events that were applied tentatively, and keeps or undoes them.
// A shutdown does not cut it short, since that would leave its outcome unknown.
func (c *Committer) append(ctx context.Context, batch []*events.Event) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), appendTimeout)
	defer cancel()
	if err := c.cfg.Log.Append(ctx, c.head, batch); err != nil {
		c.site.Rollback()
		return err
	}
	c.site.Commit()
	c.head = batch[len(batch)-1].Position()
	return nil
}

// confirmHead stands in for the append's guard when there is nothing to append:
// a refusal is final only if it was decided on the latest state.
func (c *Committer) confirmHead(ctx context.Context) error {
	last, err := c.cfg.Log.Last(ctx)
	if err == nil && last != c.head.Seq {
		return events.ErrConflict
	}
	return err
}

// catchUp applies what other writers have appended.
func (c *Committer) catchUp(ctx context.Context) error {
	last, err := c.cfg.Log.Last(ctx)
	if err != nil {
		return err
	}
	if last < c.head.Seq {
		// A cluster's leader may be a moment behind the follower that this committer read from.
		if holds, err := c.cfg.Log.Holds(ctx, c.head); holds || err != nil {
			return err
		}
		return fmt.Errorf("%w: it ends at event %d, and had reached %d", events.ErrDamaged, last, c.head.Seq)
	}
	return c.cfg.Log.Read(ctx, c.head, last, func(e *events.Event) error {
		if err := c.site.Apply(e); err != nil {
			return fmt.Errorf("%w: %w", errBroken, err)
		}
		c.head = e.Position()
		return nil
	})
}

// refresh keeps an idle committer current, and finishes a job whose writer has gone quiet.
func (c *Committer) refresh(ctx context.Context) error {
	before := c.head
	err := c.catchUp(ctx)
	if err == nil && c.head == before {
		err = c.finishJob(ctx)
	}
	if fatal(err) {
		return err
	}
	c.snapshotIfDue()
	return nil
}

func textSize(all []*events.Event) (size int) {
	for _, e := range all {
		for _, text := range e.Text {
			size += len(text.Value)
		}
	}
	return size
}
