package pages

import (
	"cmp"
	"fmt"
	"net/http"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/state"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

var codeNames = map[int]string{state.RunAsOwner: "script", state.RunAsViewer: "script", state.Template: "template", state.Function: "function"}

// demotion says why an entry that was code is now plain text, or gives "".
func (p *Pages) demotion(r *http.Request, id events.EntryID) (string, error) {
	return backend.Query(r.Context(), p.backend, func(v *entries.View) (string, error) {
		d, err := v.Demotion(id)
		if d == nil {
			return "", err
		}
		actor, err := v.User(d.Actor)
		if err != nil && !fault.Is(err, fault.NotFound) {
			return "", err
		}
		return fmt.Sprintf("This was a %s, and became plain text because %s. A scripter who manages it can look it over, and make it executable again under Permissions.",
			codeNames[d.Was], whyDemoted(d, cmp.Or(actor.DisplayName, "Anonymous"))), nil
	})
}

func whyDemoted(d *entries.Demotion, actor string) string {
	switch {
	case d.ByScript:
		return "a script changed its body"
	case d.Kind == events.EntryErased:
		return "some of its text was erased"
	case d.Kind == events.EntryRestored:
		return "another function took its title while it was deleted"
	case d.Kind == events.EntryDirected:
		return "it ran as its author, and its author changed"
	case d.Was == state.RunAsOwner:
		return actor + " edited it, and only its author may, as a scripter"
	}
	return actor + " edited it without being a scripter"
}
