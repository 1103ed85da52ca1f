package api

import (
	"context"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// written answers a write: the entry, or only its id and version for a writer who cannot read it.
type written struct {
	*entries.Entry
	ID        events.EntryID `json:"id"`
	Version   events.Seq     `json:"version"`
	LeftAlone *int           `json:"left_alone,omitempty"`
}

// Schema implements huma.SchemaProvider.
func (written) Schema(r huma.Registry) *huma.Schema {
	return &huma.Schema{
		Type:        huma.TypeObject,
		Description: "The entry. A writer who cannot read it gets only id and version.",
		Required:    []string{"id", "version"},
		Properties: map[string]*huma.Schema{
			"id":         {Type: huma.TypeInteger, Format: "int64"},
			"version":    {Type: huma.TypeInteger, Format: "int64"},
			"left_alone": {Type: huma.TypeInteger, Description: "For a recursive request: how many readable descendants it did not change"},
		},
		AnyOf: []*huma.Schema{r.Schema(reflect.TypeFor[entries.Entry](), true, ""), {Type: huma.TypeObject, MaxProperties: new(3)}},
	}
}

// write answers with the version that the command made, or for a repeat with the present one.
func (a *API) write(ctx context.Context, key idempotencyKey, command commands.Command, recursive bool) (written, error) {
	result, err := a.backend.Do(ctx, string(key), command)
	if err != nil {
		return written{}, err
	}
	at := result.Version
	if result.Repeated {
		at = 0
	}
	out, err := a.written(ctx, result, at)
	if recursive {
		out.LeftAlone = &result.LeftAlone
	}
	return out, err
}

func (a *API) written(ctx context.Context, result commands.Result, at events.Seq) (written, error) {
	entry, err := backend.Query(ctx, a.backend, func(v *entries.View) (entries.Entry, error) { return v.Entry(result.Entry, at) })
	if fault.Is(err, fault.NotFound) {
		return written{ID: result.Entry, Version: result.Version}, nil
	}
	return written{Entry: &entry, ID: entry.ID, Version: entry.Version}, err
}
