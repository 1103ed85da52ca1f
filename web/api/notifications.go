package api

import (
	"context"
	"net/http"
	"strconv"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/marks"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type noticesRead struct {
	Seq events.Seq `json:"seq" minimum:"0" doc:"The position up to which they have been read"`
}

func (a *API) routeNotifications() {
	route(a, operation("listNotifications", "GET /notifications", http.StatusOK, "List the caller's notifications, newest first"), a.notifications)
	routeEmpty(a, operation("readNotifications", "POST /notifications/read", http.StatusNoContent, "Mark notifications as read"), a.readNotifications)
}

func (a *API) notifications(ctx context.Context, in *struct {
	Limit  pageLimit  `query:"limit"`
	Cursor pageCursor `query:"cursor"`
}) (page entries.Page[backend.Notice], err error) {
	limit, err := paging(in.Limit, in.Cursor).Length()
	if err != nil {
		return page, err
	}
	before, err := strconv.ParseUint(string(in.Cursor), 10, 63)
	if err != nil && in.Cursor != "" {
		return page, fault.New(fault.Invalid, "the cursor does not belong to this list; start again from the first page")
	}
	err = a.backend.Read(ctx, func(v *entries.View) (err error) {
		var next events.Seq
		page.Seq, page.Epoch = v.Seq, v.Epoch
		if page.Items, next, err = a.backend.Notices(ctx, v, events.Seq(before), limit); next != 0 {
			page.Next = strconv.FormatInt(int64(next), 10)
		}
		return err
	})
	return page, err
}

func (a *API) readNotifications(ctx context.Context, in *struct{ Body noticesRead }) error {
	if backend.CallOf(ctx).Session.User == 0 {
		return fault.New(fault.Forbidden, "sign in to read your notifications")
	}
	applied, _ := a.backend.Entries.Applied()
	return a.backend.Mark(ctx, func(m *marks.Marks) { m.Notices = max(m.Notices, min(in.Body.Seq, applied)) })
}
