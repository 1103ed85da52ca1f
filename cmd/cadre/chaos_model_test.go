package main

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"cadre/events"
)

const (
	firstBody = "[first]"
	// checkLimit is how long Porcupine may search. Running out of it fails the test.
	checkLimit = 2 * time.Minute
)

type kind string

const (
	create   kind = "create"
	edit     kind = "edit"
	appendTo kind = "append"
	direct   kind = "direct"
	read     kind = "read"
)

// request is about one page. Mark is unique, and is both its text and its idempotency key.
type request struct {
	Kind        kind
	Page        events.EntryID
	Mark        string
	ByMember    bool
	Permissions string
}

func (r request) route(group events.GroupID) (string, any) {
	switch r.Kind {
	case create:
		return "POST /entries", JSON{"parent": r.Page, "body": r.Mark, "group": group, "permissions": "cadrec--r----r------"}
	case edit:
		return fmt.Sprintf("PUT /entries/%d/body", r.Page), JSON{"body": r.Mark}
	case appendTo:
		return fmt.Sprintf("POST /entries/%d/append", r.Page), JSON{"text": r.Mark}
	case direct:
		return fmt.Sprintf("PATCH /entries/%d", r.Page), JSON{"permissions": r.Permissions, "title": r.Mark}
	}
	return fmt.Sprintf("GET /entries/%d", r.Page), nil
}

func lastMark(body string) string { return body[strings.LastIndex(body, "["):] }

// operation is a request from its first sending to its definite answer.
type operation struct {
	request
	Writer         int
	Sent, Answered time.Duration
	// Doubted says that an earlier attempt may have been stored. A repeat shows the entry as it is by then.
	Doubted bool
	Status  int
	Entry   struct {
		ID events.EntryID
		page
	}
}

func (op operation) written() bool { return op.Kind != read && op.Status < http.StatusBadRequest }

// page is the whole state of one in the model.
type page struct{ Body, Permissions string }

// step is how one page would behave on a single machine that never fails.
func (p page) step(op operation) (possible bool, next page) {
	switch {
	case op.ByMember && p.Permissions == hidden:
		return op.Status == http.StatusNotFound, p
	case op.ByMember && p.Permissions == readable && op.Kind != read:
		return op.Status == http.StatusForbidden, p
	case op.Kind == create:
		return op.Status == http.StatusCreated, p
	case op.Kind == edit:
		p.Body = op.Mark
	case op.Kind == appendTo:
		p.Body += op.Mark
	case op.Kind == direct:
		p.Permissions = op.Permissions
	}
	return op.Status == http.StatusOK && (op.Entry.page == p || op.Doubted && op.Kind != read), p
}

// checkLinearizable checks each page, and the counter that gives ids after lastID.
func checkLinearizable(t *testing.T, history []operation, lastID events.EntryID) {
	t.Helper()
	pages, creates := map[events.EntryID][]porcupine.Operation{}, []porcupine.Operation{}
	for _, op := range history {
		timed := porcupine.Operation{ClientId: op.Writer, Input: op, Call: int64(op.Sent), Return: int64(op.Answered)}
		if pages[op.Page] = append(pages[op.Page], timed); op.Kind == create && op.written() {
			creates = append(creates, timed)
		}
	}
	for id, ops := range pages {
		checkModel(t, fmt.Sprint("entry ", id), ops, page{firstBody, writable}, page.step)
	}
	checkModel(t, "the ids", creates, lastID, func(last events.EntryID, op operation) (bool, events.EntryID) { return op.Entry.ID == last+1, last + 1 })
}

func checkModel[State comparable](t *testing.T, what string, ops []porcupine.Operation, first State, step func(State, operation) (bool, State)) {
	t.Helper()
	verdict := porcupine.CheckOperationsTimeout(porcupine.Model{
		Init: func() any { return first },
		Step: func(state, input, _ any) (bool, any) { return step(state.(State), input.(operation)) },
	}, ops, checkLimit)
	if verdict != porcupine.Ok || len(ops) == 0 {
		t.Errorf("the history of %s, %d operations, is not linearizable: %s", what, len(ops), verdict)
	}
}

// checkStoredOnce wants one event for each acknowledged write, and none for anything else.
func checkStoredOnce(t *testing.T, history []operation, stored map[string]int) {
	t.Helper()
	others := maps.Clone(stored)
	for _, op := range history {
		if !op.written() {
			continue
		}
		if delete(others, op.Mark); stored[op.Mark] != 1 {
			t.Fatalf("%+v was acknowledged, and is stored %d times", op, stored[op.Mark])
		}
	}
	if len(others) > 0 {
		t.Errorf("these were refused, and are stored: %v", others)
	}
}
