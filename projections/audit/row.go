package audit

import (
	"reflect"
	"strings"

	"cadre/events"
)

// row is an event in the table's columns. A nil is what the event did not set.
type row struct {
	Seq         uint64  `column:"seq"`
	ID          string  `column:"id"`
	Kind        string  `column:"kind"`
	Actor       uint64  `column:"actor"`
	At          int64   `column:"at"` // Unix milliseconds
	Recorded    int64   `column:"recorded"`
	Command     uint64  `column:"command"`
	Last        bool    `column:"last"`
	ViaSystem   bool    `column:"via_system"`
	ViaOverride bool    `column:"via_override"`
	ViaImport   string  `column:"via_import"`
	Entry       uint64  `column:"entry"`
	User        uint64  `column:"user"`
	UserGroup   uint64  `column:"user_group"`
	WasRead     string  `column:"was_read"`
	Parent      *uint64 `column:"parent"`
	EntryGroup  *uint64 `column:"entry_group"`
	Author      *uint64 `column:"author"`
	Template    *uint64 `column:"template"`
	Executable  *uint8  `column:"executable"`
	Permissions *string `column:"permissions"`
	Priority    *int32  `column:"priority"`
	Held        *bool   `column:"held"`
	Size        *uint32 `column:"size"`
	Title       *string `column:"title"`
	Subtitle    *string `column:"subtitle"`
	Body        *string `column:"body"`
	Name        *string `column:"name"`
	DisplayName *string `column:"display_name"`
	Reason      *string `column:"reason"`
	Prev        string  `column:"prev"`
	Hash        string  `column:"hash"`
	ViaScript   uint64  `column:"via_script"`
	ViaViewer   uint64  `column:"via_viewer"`
}

// columns names the fields of a row, in order. Each text column has the name of its field.
var (
	columns = func() (names []string) {
		for field := range reflect.TypeFor[row]().Fields() {
			names = append(names, field.Tag.Get("column"))
		}
		return names
	}()
	columnList = strings.Join(columns, ", ")
	textFields = []events.Field{events.Title, events.Subtitle, events.Body, events.Name, events.DisplayName, events.Reason}
)

func (r *row) values() []any { return r.each(reflect.Value.Interface) }

func (r *row) destinations() []any {
	return r.each(func(field reflect.Value) any { return field.Addr().Interface() })
}

func (r *row) each(take func(reflect.Value) any) []any {
	all, fields := make([]any, len(columns)), reflect.ValueOf(r).Elem()
	for i := range all {
		all[i] = take(fields.Field(i))
	}
	return all
}

// text gives the place of one of textFields.
func (r *row) text(field events.Field) **string {
	switch field {
	case events.Title:
		return &r.Title
	case events.Subtitle:
		return &r.Subtitle
	case events.Body:
		return &r.Body
	case events.Name:
		return &r.Name
	case events.DisplayName:
		return &r.DisplayName
	}
	return &r.Reason
}

// blank empties the fields that the row has.
func (r *row) blank(fields []events.Field) {
	for _, field := range fields {
		if text := r.text(field); *text != nil {
			*text = new("")
		}
	}
}

// mentions reports whether a text of the row holds a phrase, which is in lower case.
func (r *row) mentions(phrase string) bool {
	for _, field := range textFields {
		if text := *r.text(field); text != nil && strings.Contains(strings.ToLower(*text), phrase) {
			return true
		}
	}
	return false
}

func (r *row) bodySize() int {
	if r.Body == nil {
		return 0
	}
	return len(*r.Body)
}

func rowOf(e *events.Event) *row {
	r := &row{
		Seq: uint64(e.Seq), ID: e.ID, Kind: string(e.Kind), Actor: uint64(e.Actor), At: e.At.UnixMilli(), Recorded: e.Recorded.UnixMilli(),
		Command: uint64(e.Command), Last: e.Last, ViaSystem: e.Via.System, ViaOverride: e.Via.Override, ViaImport: e.Via.Import,
		Entry: uint64(e.Entry), User: uint64(e.User), UserGroup: uint64(e.Group), WasRead: e.Data.Read,
		Parent: convert[uint64](e.Data.Parent), EntryGroup: convert[uint64](e.Data.Group), Author: convert[uint64](e.Data.Author),
		Template: convert[uint64](e.Data.Template), Executable: convert[uint8](e.Data.Executable),
		Priority: convert[int32](e.Data.Priority), Held: e.Data.Held, Size: convert[uint32](e.Data.Size),
		Prev: e.Prev, Hash: e.Hash, ViaScript: uint64(e.Via.Script), ViaViewer: uint64(e.Via.Viewer),
	}
	if e.Data.Permissions != nil {
		r.Permissions = new(e.Data.Permissions.String())
	}
	for _, field := range textFields {
		if text, ok := e.Text[field]; ok {
			*r.text(field) = &text.Value
		}
	}
	return r
}

type integer interface {
	~uint8 | ~int32 | ~uint32 | ~uint64 | ~int | ~int64
}

func convert[To, From integer](value *From) *To {
	if value == nil {
		return nil
	}
	return new(To(*value))
}
