package backend

import (
	"context"
	"time"
	"unicode/utf8"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/octavia"
	"cadre/internal/state"
	"cadre/internal/throttle"
	"cadre/projections/entries"
)

const (
	// maxFields is how many values one activation may be sent, and maxFieldBytes their size together.
	maxFields     = 1000
	maxFieldBytes = 1 << 20
)

// runRequest describes a run for the caller, and counts it against their limits.
func (b *Backend) runRequest(ctx context.Context, id events.EntryID, mode string) (octavia.Request, error) {
	switch call := CallOf(ctx); {
	case call.walled:
		return octavia.Request{}, fault.Walled
	case call.reason != "":
		return octavia.Request{}, fault.New(fault.Invalid, "code never runs with an override")
	default:
		return octavia.Request{Entry: octavia.EntryID(id), Mode: mode, Viewer: call.Session.User, Now: time.Now()}, b.Spend(ctx, throttle.Run)
	}
}

// Draw runs an entry's template or script for the caller. It must not be called within Read.
func (b *Backend) Draw(ctx context.Context, id events.EntryID, mode string) (entries.Drawing, error) {
	request, err := b.runRequest(ctx, id, mode)
	if err != nil {
		return entries.Drawing{}, err
	}
	if call := CallOf(ctx); !call.wrote {
		call.Seq, _ = b.Entries.Applied()
	}
	return b.Entries.Draw(ctx, request)
}

// Preview is Draw for code that has not been saved, with id as its current entry.
func (b *Backend) Preview(ctx context.Context, id events.EntryID, mode string, draft octavia.Draft) (entries.Drawing, error) {
	request, err := b.runRequest(ctx, id, mode)
	if err != nil {
		return entries.Drawing{}, err
	}
	return b.Entries.Preview(ctx, request, draft)
}

// Activate sends a form to an entry's code, and returns once the caller's next read will
// show what it wrote. The first answer to a key is not kept, so a repeat gives the entry as it is drawn now.
func (b *Backend) Activate(ctx context.Context, key string, what commands.Activation) (entries.Drawing, error) {
	request, err := b.runRequest(ctx, what.Entry, what.Mode)
	if err == nil {
		err = checkFields(what.Fields)
	}
	if err == nil {
		err = b.Spend(ctx, throttle.Write)
	}
	if err != nil {
		return entries.Drawing{}, err
	}
	var drawn entries.Drawing
	result, err := b.activator.Do(ctx, b.Committer, request.Viewer, key, what,
		func(ctx context.Context, at events.Seq, held bool, write commands.Writer) (reads state.Reads, err error) {
			request.Now = time.Now()
			drawn, reads, err = b.Entries.Activate(ctx, entries.Activation{Request: request, Fields: what.Fields, At: at, Urgent: held, Write: write})
			return reads, err
		})
	if err != nil {
		return entries.Drawing{}, err
	}
	call := CallOf(ctx)
	call.Seq, call.wrote = result.Seq, true
	if err := b.Await(ctx, result.Seq); err != nil {
		return entries.Drawing{}, fault.Wrap(err, fault.Unknown, "the form was taken, but this server cannot show it yet; do not send it again without the same idempotency key")
	}
	if !result.Repeated {
		return drawn, nil
	}
	now, err := b.Draw(ctx, what.Entry, what.Mode)
	if fault.Is(err, fault.NotFound) || fault.Is(err, fault.Forbidden) {
		return entries.Drawing{}, nil
	}
	return now, err
}

func checkFields(fields map[string][]string) error {
	var count, size int
	for name, values := range fields {
		count, size = count+max(len(values), 1), size+len(name)
		for _, value := range values {
			if size += len(value); !utf8.ValidString(value) {
				return fault.New(fault.Invalid, "a field is not valid UTF-8")
			}
		}
	}
	if count > maxFields || size > maxFieldBytes {
		return fault.New(fault.TooLarge, "a form may have at most %d values, of %d KiB in all", maxFields, maxFieldBytes>>10)
	}
	return nil
}
