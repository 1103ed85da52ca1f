package backend

import (
	"context"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/projections/entries"
)

// Suspend suspends a user, and removes their sign-ins and tokens.
func (b *Backend) Suspend(ctx context.Context, key string, command commands.Suspend) (commands.Result, error) {
	result, err := b.Do(ctx, key, command)
	if err == nil {
		b.cleanUp(ctx, result.Version)
	}
	return result, err
}

// Report tells the moderators about an entry. The copy is of what the caller can read without an override.
func (b *Backend) Report(ctx context.Context, key string, id events.EntryID, reason string, withCopy bool) error {
	command := commands.Report{Entry: id, Reason: reason, Copy: withCopy}
	if withCopy {
		e, err := Query(ctx, b, func(v *entries.View) (entries.Entry, error) { return v.Entry(id, 0) })
		if err != nil {
			return err
		}
		command.Version = e.Version
		for _, part := range []string{e.Title, e.Subtitle, e.Body} {
			if part != "" {
				command.Text += part + "\n\n"
			}
		}
		command.Text = strings.TrimRight(command.Text, "\n")
	}
	_, err := b.Do(ctx, key, command)
	return err
}
