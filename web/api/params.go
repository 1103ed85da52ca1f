package api

import (
	"github.com/danielgtaylor/huma/v2"

	"cadre/projections/entries"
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

func paging(limit pageLimit, cursor pageCursor) entries.Paging {
	return entries.Paging{Limit: int(limit), Cursor: string(cursor)}
}
