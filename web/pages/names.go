package pages

import (
	"encoding/json"
	"net/http"

	"cadre/internal/fault"
	"cadre/internal/markdown"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// maxCompletions is how many names are offered for one prefix.
const maxCompletions = 8

// completion is a user whom the composer offers, with the text that mentions them.
type completion struct {
	Name    string `json:"name"`
	Mention string `json:"mention"`
}

func (p *Pages) completeName(w http.ResponseWriter, r *http.Request) error {
	if !signedIn(r) {
		return fault.New(fault.Unauthorized, "sign in to look names up")
	}
	users, err := backend.Query(r.Context(), p.backend, func(v *entries.View) ([]entries.User, error) {
		return v.UsersStarting(r.URL.Query().Get("prefix"), maxCompletions)
	})
	if err != nil {
		return err
	}
	offered := make([]completion, len(users))
	for i, user := range users {
		offered[i] = completion{user.Name, markdown.Mention(user.Name)}
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(offered) // fails only if the reader has left
	return nil
}
