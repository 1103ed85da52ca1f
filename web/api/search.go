package api

import (
	"context"
	"net/http"

	"cadre/events"
	"cadre/projections/entries"
	"cadre/projections/search"
	"cadre/web/internal/backend"
)

// results is a search.Page under a name of its own in the OpenAPI description.
type results search.Page

func (a *API) routeSearch() {
	route(a, operation("search", "GET /search", http.StatusOK, "Find readable entries, best first"), a.search)
}

func (a *API) search(ctx context.Context, in *struct {
	Text   string         `query:"q" doc:"Words, and phrases in quotes; a result has them all"`
	Under  events.EntryID `query:"under" doc:"Only this entry, such as a board, and what is under it"`
	Author string         `query:"author" doc:"Only by the user of this name"`
	Limit  pageLimit      `query:"limit"`
	Cursor pageCursor     `query:"cursor"`
}) (results, error) {
	page, err := backend.Query(ctx, a.backend, func(v *entries.View) (search.Page, error) {
		return a.backend.SearchBy(ctx, v, in.Author, search.Query{Text: in.Text, Scope: entries.Scope{Under: in.Under}, Paging: paging(in.Limit, in.Cursor)})
	})
	return results(page), err
}
