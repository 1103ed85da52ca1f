package api

import (
	"context"
	"net/http"
	"net/url"
	"reflect"
	"strconv"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"cadre/events"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// auditQuery gives a route the whole query string, which the pages parse in the same way.
type auditQuery struct {
	values url.Values
}

// Resolve implements huma.Resolver.
func (q *auditQuery) Resolve(ctx huma.Context) []error {
	address := ctx.URL()
	q.values = address.Query()
	return nil
}

func filtered(op huma.Operation, more ...[2]string) huma.Operation {
	for _, param := range append([][2]string{
		{"entry", "An entry's id"},
		{"subtree", "An entry's id: it and all that is under it now"},
		{"actor", "A user's id"},
		{"kind", "Such as entry.edited"},
		{"from", "An RFC 3339 time, or a date in UTC"},
		{"to", "The same, exclusive"},
		{"text", "A phrase that the event wrote, in any case"},
		{"overrides", "true for only what was done by override"},
	}, more...) {
		op.Parameters = append(op.Parameters, &huma.Param{Name: param[0], In: "query", Description: param[1], Schema: &huma.Schema{Type: huma.TypeString}})
	}
	return op
}

func (a *API) routeAudit() {
	list := filtered(operation("listAudit", "GET /audit", http.StatusOK, "List events, newest first, or export all that match"),
		[2]string{"limit", "The most items on the page: 1 to 200, and 50 if absent"},
		[2]string{"cursor", `The "next" of the page before`},
		[2]string{"format", "csv or jsonl, to stream all that match"},
		[2]string{"bom", "true to start a CSV with a byte-order mark, for Excel"})
	list.Responses = map[string]*huma.Response{"200": {Description: "OK", Content: map[string]*huma.MediaType{
		"application/json":  {Schema: a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[audit.Page](), true, "")},
		"text/csv":          {},
		"application/jsonl": {},
	}}}
	huma.Register(a.huma, list, func(_ context.Context, in *auditQuery) (*huma.StreamResponse, error) {
		return &huma.StreamResponse{Body: func(ctx huma.Context) {
			r, w := humago.Unwrap(ctx)
			if err := a.audit(w, r, in.values); err != nil {
				a.Refuse(w, r, err)
			}
		}}, nil
	})
	route(a, filtered(operation("getActivity", "GET /audit/activity", http.StatusOK, "Count events over time, and rank editors and entries")), a.activity)
	route(a, operation("getEvent", "GET /audit/events/{seq}", http.StatusOK, "Open one event"), a.event)
	route(a, operation("getAccess", "GET /audit/entries/{id}/access", http.StatusOK, "Who held which rights over an entry, and when"), a.timeline)
}

func (a *API) audit(w http.ResponseWriter, r *http.Request, query url.Values) error {
	filter, paging, err := backend.ParseAuditQuery(query)
	if err != nil {
		return err
	}
	if format := query.Get("format"); format != "" && format != "json" {
		return a.backend.ExportAudit(w, r, filter, format, query.Get("bom") == "true")
	}
	reader, err := a.backend.Auditor(r.Context(), max(filter.Entry, filter.Subtree))
	if err != nil {
		return err
	}
	page, err := a.backend.Audit.List(r.Context(), reader, filter, paging)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cadre-Seq", strconv.FormatInt(int64(page.Seq), 10))
	_ = strictJSON.Marshal(w, page) // fails only if the reader has left
	return nil
}

func (a *API) activity(ctx context.Context, in *auditQuery) (audit.Activity, error) {
	filter, _, err := backend.ParseAuditQuery(in.values)
	if err != nil {
		return audit.Activity{}, err
	}
	reader, err := a.backend.Auditor(ctx, max(filter.Entry, filter.Subtree))
	if err != nil {
		return audit.Activity{}, err
	}
	return a.backend.Audit.Activity(ctx, reader, filter)
}

func (a *API) event(ctx context.Context, in *struct {
	Seq events.Seq `path:"seq"`
}) (audit.Detail, error) {
	return a.backend.AuditEvent(ctx, in.Seq)
}

func (a *API) timeline(ctx context.Context, in *struct {
	ID     events.EntryID `path:"id"`
	User   events.UserID  `query:"user" default:"-1" minimum:"-1" doc:"A user's id, for their rights alone; 0 is the anonymous visitor"`
	Limit  pageLimit      `query:"limit"`
	Cursor pageCursor     `query:"cursor"`
}) (entries.Page[entries.Period], error) {
	user := &in.User
	if in.User < 0 {
		user = nil
	}
	return backend.Query(ctx, a.backend, func(v *entries.View) (entries.Page[entries.Period], error) {
		return v.Timeline(in.ID, user, paging(in.Limit, in.Cursor))
	})
}
