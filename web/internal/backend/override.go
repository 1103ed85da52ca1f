package backend

import (
	"context"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// Override gives the call a reason to step past permission strings. Its writes
// then carry the reason. Its reads gain nothing until Unlock.
func (c *Call) Override(reason string) error {
	if strings.TrimSpace(reason) == "" {
		return fault.New(fault.Invalid, "an override needs a reason; it goes on the log")
	}
	c.reason = reason
	return nil
}

// Reader is who the call's reads are judged as.
func (c *Call) Reader() entries.Reader {
	return entries.Reader{User: c.Session.User, Override: c.unlocked}
}

// Unlock logs that the call's override is being used to read, and from then on
// its reads use it. It does nothing for a call with no override. id is the entry
// read, or 0 for the whole site; what names the kind of reading.
func (b *Backend) Unlock(ctx context.Context, id events.EntryID, what string) error {
	call := CallOf(ctx)
	if call.reason == "" {
		return nil
	}
	_, err := b.Do(ctx, "", commands.ReadByOverride{Entry: id, What: what})
	call.unlocked, call.wrote = err == nil, false
	return err
}

// QueryEntry is Query for a reading of one entry, or of what is under it, that an override may apply to.
func QueryEntry[T any](ctx context.Context, b *Backend, id events.EntryID, what string, fn func(*entries.View) (T, error)) (found T, err error) {
	if id == 0 {
		return found, fault.NoEntry(id)
	}
	if err := b.Unlock(ctx, id, what); err != nil {
		return found, err
	}
	return Query(ctx, b, fn)
}
