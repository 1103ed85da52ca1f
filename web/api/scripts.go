package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/octavia"
)

type drawing struct {
	HTML   string   `json:"html" doc:"Sanitised. Put it in a div that is outside any form"`
	Tabs   []string `json:"tabs,omitempty" doc:"The modes that the template offers to this viewer"`
	Digest string   `json:"digest,omitempty" doc:"For the live protocol's draw"`
}

type activation struct {
	Mode   string                 `json:"mode,omitempty" doc:"view, if absent"`
	Fields map[string]fieldValues `json:"fields,omitempty"`
}

// fieldValues is one field of a form. Code reads every value as text.
type fieldValues []string

// Schema implements huma.SchemaProvider.
func (fieldValues) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Description: "A string, a number or a boolean, or a list of them"}
}

// UnmarshalJSON implements json.Unmarshaler.
func (f *fieldValues) UnmarshalJSON(data []byte) error {
	var values []json.RawMessage
	if json.Unmarshal(data, &values) != nil {
		values = []json.RawMessage{data}
	}
	for _, value := range values {
		text := string(value)
		switch value[0] {
		case '{', '[', 'n':
			return errors.New("a field must be a string, a number or a boolean, or a list of them")
		case '"':
			if err := json.Unmarshal(value, &text); err != nil {
				return err
			}
		}
		*f = append(*f, text)
	}
	return nil
}

func (a *API) routeScripts() {
	route(a, operation("renderEntry", "GET /entries/{id}/render", http.StatusOK, "Draw an entry through its template or script, writing nothing"), a.render)
	route(a, operation("activateEntry", "POST /entries/{id}/activate", http.StatusOK, "Send a form to an entry's template or script"), a.activate)
}

func (a *API) render(ctx context.Context, in *struct {
	ID   events.EntryID `path:"id"`
	Mode string         `query:"mode" doc:"view, if absent"`
}) (drawing, error) {
	d, err := a.backend.Draw(ctx, in.ID, in.Mode)
	return drawing{d.HTML, d.Tabs, d.Digest()}, cmp.Or(err, d.Err())
}

func (a *API) activate(ctx context.Context, in *change[*activation]) (drawing, error) {
	sent := cmp.Or(in.Body, &activation{})
	what := commands.Activation{Entry: in.ID, Mode: cmp.Or(sent.Mode, octavia.DefaultMode), Fields: map[string][]string{}}
	for name, values := range sent.Fields {
		what.Fields[name] = values
	}
	d, err := a.backend.Activate(ctx, string(in.Key), what)
	return drawing{HTML: d.HTML, Tabs: d.Tabs}, err
}
