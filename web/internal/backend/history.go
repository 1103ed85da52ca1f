package backend

import (
	"cmp"
	"context"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// Revert gives the edit that brings back the body of a version which the caller may see.
func (b *Backend) Revert(ctx context.Context, id events.EntryID, version events.Seq) (commands.Edit, error) {
	if version <= 0 {
		return commands.Edit{}, fault.New(fault.Invalid, "name the version to go back to")
	}
	body, err := QueryEntry(ctx, b, id, "version", func(v *entries.View) (string, error) { return v.Body(id, version) })
	return commands.Edit{Entry: id, Body: body}, err
}

// Erase carries out a commands.Erase or a commands.Anonymise, and returns once the text has left the log.
func (b *Backend) Erase(ctx context.Context, key string, command commands.Command) (commands.Result, error) {
	result, err := b.Do(ctx, key, command)
	if err != nil {
		return result, err
	}
	if err := b.FinishErasures(ctx); err != nil {
		return result, fault.Wrap(err, fault.Unknown, "the erasure is on the log and the text is hidden, but not yet overwritten; the server will finish it")
	}
	return result, nil
}

// Find looks for a phrase in every revision of an entry, or with 0 of the site.
// That reads private text, so it is an override, with this reason.
func (b *Backend) Find(ctx context.Context, reason, phrase string, id events.EntryID) (entries.Finds, error) {
	if err := cmp.Or(CallOf(ctx).Override(reason), entries.CheckPhrase(phrase)); err != nil {
		return entries.Finds{}, err
	}
	if admin, err := Query(ctx, b, func(v *entries.View) (bool, error) { return v.In(access.Admins), nil }); err != nil || !admin {
		return entries.Finds{}, cmp.Or(err, fault.New(fault.Forbidden, "only an admin may search all revisions"))
	}
	if err := b.Unlock(ctx, id, "revisions"); err != nil {
		return entries.Finds{}, err
	}
	return Query(ctx, b, func(v *entries.View) (entries.Finds, error) { return v.Find(phrase, id) })
}
