package api

import (
	"context"
	"net/http"

	"cadre/events"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type listRequest struct {
	ID     events.EntryID `path:"id"`
	At     events.Seq     `query:"at" doc:"A log position: give the list as it was then"`
	Limit  pageLimit      `query:"limit"`
	Cursor pageCursor     `query:"cursor"`
}

func (a *API) routeReads() {
	route(a, operation("getEntry", "GET /entries/{id}", http.StatusOK, "Read an entry"), a.entry)
	route(a, operation("listChildren", "GET /entries/{id}/children", http.StatusOK, "List children by priority, then id"), a.list(entries.Children, "children"))
	route(a, operation("listIndex", "GET /entries/{id}/index", http.StatusOK, "List children by priority, then title"), a.list(entries.Index, "children"))
	route(a, operation("listThread", "GET /entries/{id}/thread", http.StatusOK, "List all readable descendants, depth first"), a.list(entries.Thread, "thread"))
	route(a, operation("listHistory", "GET /entries/{id}/history", http.StatusOK, "List an entry's versions, oldest first"), a.history)
}

func (a *API) entry(ctx context.Context, in *struct {
	ID events.EntryID `path:"id"`
	At events.Seq     `query:"at" doc:"A log position: give the entry as it was then"`
}) (entries.Entry, error) {
	return backend.QueryEntry(ctx, a.backend, in.ID, "entry", func(v *entries.View) (entries.Entry, error) { return v.Entry(in.ID, in.At) })
}

func (a *API) list(order entries.Order, what string) func(context.Context, *listRequest) (entries.Page[entries.Entry], error) {
	return func(ctx context.Context, in *listRequest) (entries.Page[entries.Entry], error) {
		return backend.QueryEntry(ctx, a.backend, in.ID, what, func(v *entries.View) (entries.Page[entries.Entry], error) {
			return v.List(entries.Query{Entry: in.ID, Order: order, At: in.At, Paging: paging(in.Limit, in.Cursor)})
		})
	}
}

func (a *API) history(ctx context.Context, in *struct {
	ID     events.EntryID `path:"id"`
	Limit  pageLimit      `query:"limit"`
	Cursor pageCursor     `query:"cursor"`
}) (entries.Page[entries.Revision], error) {
	return backend.QueryEntry(ctx, a.backend, in.ID, "history", func(v *entries.View) (entries.Page[entries.Revision], error) {
		return v.History(in.ID, paging(in.Limit, in.Cursor))
	})
}
