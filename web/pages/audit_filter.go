package pages

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// auditFilter is the console's form, as it was typed.
type auditFilter struct{ url.Values }

func filterOf(r *http.Request) auditFilter {
	query, typed := r.URL.Query(), url.Values{}
	for _, name := range []string{"entry", "subtree", "actor", "kind", "from", "to", "text", "overrides"} {
		if value := query.Get(name); value != "" {
			typed.Set(name, value)
		}
	}
	return auditFilter{typed}
}

func (p *Pages) parseFilter(r *http.Request, typed auditFilter) (audit.Filter, error) {
	filter, _, err := backend.ParseAuditQuery(typed.set("actor", ""))
	if err != nil {
		return filter, err
	}
	filter.Actor, err = backend.Query(r.Context(), p.backend, func(v *entries.View) (*events.UserID, error) {
		return userMeant(v, typed.Get("actor"))
	})
	return filter, err
}

// userMeant reads an id or a name, and gives nil for a blank. An @ in front marks a name that is all digits.
func userMeant(v *entries.View, typed string) (*events.UserID, error) {
	if typed = strings.TrimSpace(typed); typed == "" {
		return nil, nil
	}
	if id, err := strconv.ParseUint(typed, 10, 63); err == nil {
		return new(events.UserID(id)), nil
	}
	user, err := v.UserNamed(strings.TrimPrefix(typed, "@"))
	if fault.Is(err, fault.NotFound) {
		err = fault.New(fault.Invalid, "no user has the name “%s”; give the name in their profile's address, or their id", typed)
	}
	return &user.ID, err
}

// set gives a copy with other values, which come as names and values in turn.
func (f auditFilter) set(pairs ...any) url.Values {
	query := maps.Clone(f.Values)
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(fmt.Sprint(pair[0]), fmt.Sprint(pair[1]))
	}
	return query
}

// With gives the console's address for this filter with other values, which come as names and values in turn.
func (f auditFilter) With(pairs ...any) string { return withQuery("/audit", f.set(pairs...)) }

// Download gives the address of all that matches, as a file.
func (f auditFilter) Download(format string) string {
	return withQuery("/audit/export", f.set("format", format))
}

// Overrides reports whether that box is ticked.
func (f auditFilter) Overrides() bool {
	ticked, _ := strconv.ParseBool(f.Get("overrides"))
	return ticked
}

// Kinds gives the kinds to choose from. One that an address names is among them, even if there is no such kind.
func (f auditFilter) Kinds() []events.Kind {
	kinds := slices.Sorted(maps.Keys(verbs))
	if typed := events.Kind(f.Get("kind")); typed != "" && !slices.Contains(kinds, typed) {
		kinds = append(kinds, typed)
	}
	return kinds
}
