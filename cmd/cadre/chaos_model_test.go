package main

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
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

// blind recognises the answer to a write whose page was hidden from its writer before the answer was made. It has only an id and a version.
func (op operation) blind() bool {
	return op.ByMember && op.written() && op.Kind != create && op.Entry.page == page{}
}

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
	return op.Status == http.StatusOK && (op.Entry.page == p || op.blind() || op.Doubted && op.Kind != read), p
}

// checkLinearizable checks each page, and the counter that gives ids after lastID.
func checkLinearizable(history []operation, lastID events.EntryID) (err error) {
	pages, creates := map[events.EntryID][]porcupine.Operation{}, []porcupine.Operation{}
	for _, op := range history {
		timed := porcupine.Operation{ClientId: op.Writer, Input: op, Call: int64(op.Sent), Return: int64(op.Answered)}
		if pages[op.Page] = append(pages[op.Page], timed); op.Kind == create && op.written() {
			creates = append(creates, timed)
		}
		if op.blind() { // then the page must have been hidden at some moment of the request
			timed.Input = operation{request: request{Kind: read, ByMember: true}, Sent: op.Sent, Answered: op.Answered, Status: http.StatusNotFound}
			pages[op.Page] = append(pages[op.Page], timed)
		}
	}
	for id, ops := range pages {
		err = errors.Join(err, checkModel(fmt.Sprint("entry ", id), ops, page{firstBody, writable}, page.step))
	}
	return errors.Join(err, checkModel("the ids", creates, lastID, func(last events.EntryID, op operation) (bool, events.EntryID) {
		return op.Entry.ID == last+1, last + 1
	}))
}

func checkModel[State comparable](what string, ops []porcupine.Operation, first State, step func(State, operation) (bool, State)) error {
	model := porcupine.Model{
		Init: func() any { return first },
		Step: func(state, input, _ any) (bool, any) { return step(state.(State), input.(operation)) },
	}
	verdict := porcupine.CheckOperationsTimeout(model, ops, checkLimit)
	if verdict == porcupine.Ok && len(ops) > 0 {
		return nil
	}
	return fmt.Errorf("the history of %s, %d operations, is not linearizable: %s%s", what, len(ops), verdict, whereStuck(model, ops))
}

// whereStuck lists the operations around the end of the longest order that the model accepts.
func whereStuck(model porcupine.Model, ops []porcupine.Operation) (lines string) {
	const around = 8
	_, info := porcupine.CheckOperationsVerbose(model, ops, checkLimit)
	var longest []int
	for _, order := range slices.Concat(info.PartialLinearizations()...) {
		if len(order) > len(longest) {
			longest = order
		}
	}
	for _, i := range longest[max(0, len(longest)-around):] {
		lines += fmt.Sprintf("\nplaced: %+v", ops[i].Input)
	}
	for i, shown := 0, 0; i < len(ops) && shown < around; i++ {
		if !slices.Contains(longest, i) {
			lines, shown = lines+fmt.Sprintf("\nleft:   %+v", ops[i].Input), shown+1
		}
	}
	return lines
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

func TestTheModelRefusesWhatOneMachineCouldNotDo(t *testing.T) {
	done := func(r request, status int, id events.EntryID, body, permissions string) operation {
		op := operation{request: r, Status: status}
		op.Entry.ID, op.Entry.page = id, page{body, permissions}
		return op
	}
	const body = firstBody + "[a]"
	sound := []operation{
		done(request{Kind: create}, http.StatusCreated, 1, "", ""),
		done(request{Kind: appendTo, Mark: "[a]"}, http.StatusOK, 0, body, writable),
		done(request{Kind: direct, Permissions: readable}, http.StatusOK, 0, body, readable),
	}
	for name, last := range map[string]operation{
		"":                  done(request{Kind: read}, http.StatusOK, 0, body, readable),
		"a stale read":      done(request{Kind: read}, http.StatusOK, 0, body, writable),
		"a lost append":     done(request{Kind: appendTo, Mark: "[b]"}, http.StatusOK, 0, firstBody+"[b]", readable),
		"a doubled append":  done(request{Kind: read}, http.StatusOK, 0, body+"[a]", readable),
		"a revoked right":   done(request{Kind: edit, Mark: "[b]", ByMember: true}, http.StatusOK, 0, "[b]", readable),
		"a needless secret": done(request{Kind: edit, Mark: "[b]", ByMember: true}, http.StatusOK, 0, "", ""),
		"an id given twice": done(request{Kind: create}, http.StatusCreated, 1, "", ""),
	} {
		history := append(slices.Clone(sound), last)
		if last.blind() { // it must be allowed to write
			history = slices.Delete(history, 2, 3)
		}
		for i := range history {
			history[i].Sent, history[i].Answered = time.Duration(2*i), time.Duration(2*i+1)
		}
		if err := checkLinearizable(history, 0); (err == nil) != (name == "") {
			t.Errorf("with %q, the check gives %v", name, err)
		}
	}
}
