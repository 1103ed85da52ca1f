package api

import (
	"context"
	"net/http"

	"cadre/commands"
	"cadre/events"
)

type newEntry struct {
	Parent      events.EntryID  `json:"parent,omitempty" doc:"With a parent, this is a comment and needs c on it"`
	Title       string          `json:"title,omitempty"`
	Subtitle    string          `json:"subtitle,omitempty"`
	Body        string          `json:"body,omitempty"`
	Group       *events.GroupID `json:"group,omitempty" doc:"The parent's, if absent"`
	Permissions *string         `json:"permissions,omitempty" doc:"Derived from the parent's, if absent"`
	Template    events.EntryID  `json:"template,omitempty"`
	Executable  int             `json:"executable,omitempty"`
	Priority    int             `json:"priority,omitempty"`
}

type newBody struct {
	Body string     `json:"body"`
	Base events.Seq `json:"base,omitempty" doc:"The version that was edited. Changes since then are merged by line"`
}

type addition struct {
	Text string `json:"text"`
}

type properties struct {
	Title       *string         `json:"title,omitempty"`
	Subtitle    *string         `json:"subtitle,omitempty"`
	Parent      *events.EntryID `json:"parent,omitempty"`
	Group       *events.GroupID `json:"group,omitempty"`
	Author      *events.UserID  `json:"author,omitempty"`
	Template    *events.EntryID `json:"template,omitempty"`
	Executable  *int            `json:"executable,omitempty"`
	Permissions *string         `json:"permissions,omitempty"`
	Priority    *int            `json:"priority,omitempty"`
	Held        *bool           `json:"held,omitempty" doc:"With an override: false releases the entry"`
	Recursive   bool            `json:"recursive,omitempty" doc:"Carry a change of permissions or group on to the descendants"`
}

// change is a request with a body about one entry.
type change[T any] struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	ID   events.EntryID `path:"id"`
	Body T
}

type removal struct {
	Key       idempotencyKey `header:"Idempotency-Key"`
	ID        events.EntryID `path:"id"`
	Recursive bool           `query:"recursive" doc:"Reach the descendants too"`
}

func (a *API) routeWrites() {
	route(a, operation("createEntry", "POST /entries", http.StatusCreated, "Create an entry, or comment on one"), a.create)
	route(a, operation("editEntry", "PUT /entries/{id}/body", http.StatusOK, "Edit: replace the body"), a.edit)
	route(a, operation("appendEntry", "POST /entries/{id}/append", http.StatusOK, "Append: add exactly this text to the body"), a.append)
	route(a, operation("directEntry", "PATCH /entries/{id}", http.StatusOK, "Direct: change properties"), a.direct)
	route(a, operation("deleteEntry", "DELETE /entries/{id}", http.StatusOK, "Delete an entry, reversibly"), a.delete)
	route(a, operation("restoreEntry", "POST /entries/{id}/restore", http.StatusOK, "Restore a deleted entry"), a.restore)
}

func (a *API) create(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	Body newEntry
}) (written, error) {
	return a.write(ctx, in.Key, commands.Create(in.Body), false)
}

func (a *API) edit(ctx context.Context, in *change[newBody]) (written, error) {
	return a.write(ctx, in.Key, commands.Edit{Entry: in.ID, Body: in.Body.Body, Base: in.Body.Base}, false)
}

func (a *API) append(ctx context.Context, in *change[addition]) (written, error) {
	return a.write(ctx, in.Key, commands.Append{Entry: in.ID, Text: in.Body.Text}, false)
}

func (a *API) direct(ctx context.Context, in *struct {
	Key       idempotencyKey `header:"Idempotency-Key"`
	ID        events.EntryID `path:"id"`
	Recursive bool           `query:"recursive" doc:"The same as in the body"`
	Body      properties
}) (written, error) {
	p := in.Body
	p.Recursive = p.Recursive || in.Recursive
	return a.write(ctx, in.Key, commands.Direct{
		Entry: in.ID, Title: p.Title, Subtitle: p.Subtitle, Parent: p.Parent, Group: p.Group, Author: p.Author,
		Template: p.Template, Executable: p.Executable, Permissions: p.Permissions, Priority: p.Priority, Held: p.Held, Recursive: p.Recursive,
	}, p.Recursive)
}

func (a *API) delete(ctx context.Context, in *removal) (written, error) {
	return a.write(ctx, in.Key, commands.Delete{Entry: in.ID, Recursive: in.Recursive}, in.Recursive)
}

func (a *API) restore(ctx context.Context, in *removal) (written, error) {
	return a.write(ctx, in.Key, commands.Restore{Entry: in.ID, Recursive: in.Recursive}, in.Recursive)
}
