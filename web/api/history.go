package api

import (
	"context"
	"encoding/json"
	"net/http"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

type moments struct {
	Items []entries.Moment `json:"items" nullable:"false"`
}

type reversion struct {
	Version events.Seq `json:"version" doc:"The version whose body comes back"`
}

type erasure struct {
	Reason    string               `json:"reason"`
	Revisions choice[events.Seq]   `json:"revisions,omitempty" doc:"Sequences from the entry's history; all, if absent"`
	Fields    choice[events.Field] `json:"fields,omitempty" doc:"Which of title, subtitle and body to erase from those revisions"`
}

// choice is a list that tells being absent, which means all, from being null or empty, which a careless caller means as none.
type choice[T any] []T

// UnmarshalJSON leaves the list nil only if it is absent.
func (c *choice[T]) UnmarshalJSON(data []byte) error {
	var list []T
	err := json.Unmarshal(data, &list)
	*c = append(choice[T]{}, list...)
	return err
}

func (c choice[T]) empty() bool { return c != nil && len(c) == 0 }

type anonymisation struct {
	Reason string `json:"reason"`
}

type phraseSearch struct {
	Phrase string         `json:"phrase"`
	Reason string         `json:"reason" doc:"The search reads private text, so it is an override"`
	Entry  events.EntryID `json:"entry,omitempty" doc:"The whole site, if absent"`
}

func (a *API) routeHistory() {
	route(a, operation("getDifference", "GET /entries/{id}/diff", http.StatusOK, "Compare two versions, word by word"), a.difference)
	route(a, operation("listMoments", "GET /entries/{id}/moments", http.StatusOK, "List up to 1,000 positions at which a thread changed"), a.moments)
	route(a, operation("revertEntry", "POST /entries/{id}/revert", http.StatusOK, "Bring an earlier body back, as a new edit"), a.revert)
	route(a, operation("eraseEntry", "POST /entries/{id}/erase", http.StatusOK, "Erase text for good"), a.erase)
	route(a, operation("anonymiseUser", "POST /users/{id}/anonymise", http.StatusOK, "Erase a user's names and end their sign-ins, for good"), a.anonymise)
	route(a, operation("findRevisions", "POST /revisions/find", http.StatusOK, "Find every revision that holds a phrase"), a.find)
}

func (a *API) difference(ctx context.Context, in *struct {
	ID   events.EntryID `path:"id"`
	From events.Seq     `query:"from" doc:"A version; before the entry existed, if absent"`
	To   events.Seq     `query:"to" doc:"A version; the present one, if absent"`
}) (entries.Difference, error) {
	return backend.QueryEntry(ctx, a.backend, in.ID, "history", func(v *entries.View) (entries.Difference, error) {
		return v.Difference(in.ID, in.From, in.To)
	})
}

func (a *API) moments(ctx context.Context, in *struct {
	ID events.EntryID `path:"id"`
}) (moments, error) {
	all, err := backend.QueryEntry(ctx, a.backend, in.ID, "thread", func(v *entries.View) ([]entries.Moment, error) { return v.Moments(in.ID) })
	return moments{all}, err
}

func (a *API) revert(ctx context.Context, in *change[reversion]) (written, error) {
	edit, err := a.backend.Revert(ctx, in.ID, in.Body.Version)
	if err != nil {
		return written{}, err
	}
	return a.write(ctx, in.Key, edit, false)
}

func (a *API) erase(ctx context.Context, in *change[erasure]) (written, error) {
	command := commands.Erase{Entry: in.ID, Reason: in.Body.Reason}
	revisions, fields := in.Body.Revisions, in.Body.Fields
	if revisions.empty() || fields.empty() || revisions == nil && fields != nil {
		return written{}, fault.New(fault.Invalid, "name at least one revision, and one field if you give fields; or leave both out to erase all")
	}
	for _, seq := range revisions {
		command.Revisions = append(command.Revisions, events.Erasure{Seq: seq, Fields: fields})
	}
	result, err := a.backend.Erase(ctx, string(in.Key), command)
	if err != nil {
		return written{}, err
	}
	return a.written(ctx, result, 0)
}

// anonymise takes an id, since by the time of a retry the name may be someone else's.
func (a *API) anonymise(ctx context.Context, in *struct {
	Key  idempotencyKey `header:"Idempotency-Key"`
	ID   events.UserID  `path:"id"`
	Body anonymisation
}) (entries.User, error) {
	if _, err := a.backend.Erase(ctx, string(in.Key), commands.Anonymise{User: in.ID, Reason: in.Body.Reason}); err != nil {
		return entries.User{}, err
	}
	return backend.Query(ctx, a.backend, func(v *entries.View) (entries.User, error) { return v.User(in.ID) })
}

func (a *API) find(ctx context.Context, in *struct{ Body phraseSearch }) (entries.Finds, error) {
	return a.backend.Find(ctx, in.Body.Reason, in.Body.Phrase, in.Body.Entry)
}
