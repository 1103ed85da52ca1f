package audit

import (
	"time"

	"cadre/events"
)

// row is an event in the table's columns. A nil is what the event did not set.
type row struct {
	Seq         uint64    `ch:"seq"`
	ID          string    `ch:"id"`
	Kind        string    `ch:"kind"`
	Actor       uint64    `ch:"actor"`
	At          time.Time `ch:"at"`
	Recorded    time.Time `ch:"recorded"`
	Command     uint64    `ch:"command"`
	Last        bool      `ch:"last"`
	ViaSystem   bool      `ch:"via_system"`
	ViaImport   string    `ch:"via_import"`
	Entry       uint64    `ch:"entry"`
	User        uint64    `ch:"user"`
	UserGroup   uint64    `ch:"user_group"`
	Parent      *uint64   `ch:"parent"`
	EntryGroup  *uint64   `ch:"entry_group"`
	Author      *uint64   `ch:"author"`
	Template    *uint64   `ch:"template"`
	Executable  *uint8    `ch:"executable"`
	Permissions *string   `ch:"permissions"`
	Priority    *int32    `ch:"priority"`
	Size        *uint32   `ch:"size"`
	Title       *string   `ch:"title"`
	Subtitle    *string   `ch:"subtitle"`
	Body        *string   `ch:"body"`
	Name        *string   `ch:"name"`
	DisplayName *string   `ch:"display_name"`
	Reason      *string   `ch:"reason"`
	Prev        string    `ch:"prev"`
	Hash        string    `ch:"hash"`
}

func rowOf(e *events.Event) *row {
	text := func(field events.Field) *string {
		if t, ok := e.Text[field]; ok {
			return &t.Value
		}
		return nil
	}
	r := &row{
		Seq: uint64(e.Seq), ID: e.ID, Kind: string(e.Kind), Actor: uint64(e.Actor), At: e.At, Recorded: e.Recorded,
		Command: uint64(e.Command), Last: e.Last, ViaSystem: e.Via.System, ViaImport: e.Via.Import,
		Entry: uint64(e.Entry), User: uint64(e.User), UserGroup: uint64(e.Group),
		Parent: narrow[uint64](e.Data.Parent), EntryGroup: narrow[uint64](e.Data.Group), Author: narrow[uint64](e.Data.Author),
		Template: narrow[uint64](e.Data.Template), Executable: narrow[uint8](e.Data.Executable),
		Priority: narrow[int32](e.Data.Priority), Size: narrow[uint32](e.Data.Size),
		Title: text(events.Title), Subtitle: text(events.Subtitle), Body: text(events.Body),
		Name: text(events.Name), DisplayName: text(events.DisplayName), Reason: text(events.Reason),
		Prev: e.Prev, Hash: e.Hash,
	}
	if e.Data.Permissions != nil {
		r.Permissions = new(e.Data.Permissions.String())
	}
	return r
}

func narrow[To uint8 | int32 | uint32 | uint64, From ~int | ~int64](value *From) *To {
	if value == nil {
		return nil
	}
	return new(To(*value))
}
