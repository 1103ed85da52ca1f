package projections

import (
	"context"
	"errors"

	"cadre/events"
)

var errFilled = errors.New("the position is reached")

// Fill passes the events after a position, up to and including until, to apply,
// in batches. It serves tasks that end, such as building a model to take a live one's place.
func Fill(ctx context.Context, log *events.Log, after events.Position, until events.Seq, apply func([]*events.Event) error) error {
	if after.Seq >= until {
		return nil
	}
	err := log.Follow(ctx, after, func(batch []*events.Event) error {
		wanted := until - batch[0].Seq + 1
		if err := apply(batch[:min(events.Seq(len(batch)), wanted)]); err != nil || wanted > events.Seq(len(batch)) {
			return err
		}
		return errFilled
	})
	if errors.Is(err, errFilled) {
		return nil
	}
	return err
}
