package api

import (
	"context"

	"github.com/danielgtaylor/huma/v2"

	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// Parameters that many routes take have types of their own, so that each is described once.
type (
	idempotencyKey string
	pageLimit      int
	pageCursor     string
)

func (idempotencyKey) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Description: "A repeat of the same request with the same key, within 24 hours, writes nothing"}
}

func (pageLimit) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeInteger, Description: "The most items on the page: 1 to 200, and 50 if absent"}
}

func (pageCursor) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Description: `The "next" of the page before`}
}

// paged answers a route that takes nothing but a page's limit and cursor.
func paged[T any](a *API, list func(*entries.View, entries.Paging) (entries.Page[T], error)) func(context.Context, *pageRequest) (entries.Page[T], error) {
	return func(ctx context.Context, in *pageRequest) (entries.Page[T], error) {
		return backend.Query(ctx, a.backend, func(v *entries.View) (entries.Page[T], error) { return list(v, paging(in.Limit, in.Cursor)) })
	}
}

type pageRequest struct {
	Limit  pageLimit  `query:"limit"`
	Cursor pageCursor `query:"cursor"`
}

func paging(limit pageLimit, cursor pageCursor) entries.Paging {
	return entries.Paging{Limit: int(limit), Cursor: string(cursor)}
}
