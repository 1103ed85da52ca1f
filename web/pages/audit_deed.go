package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// storeNames spells the stores as their makers do.
var storeNames = strings.NewReplacer("store, clickhouse,", "store, ClickHouse,", "store, sqlite,", "store, SQLite,")

// verbs says what each kind of event did. The entry follows, if it has one.
var verbs = map[events.Kind]string{
	events.SiteFounded: "founded the site", events.SiteRestored: "restored the site from a backup",
	events.UserRegistered: "registered {user}", events.UserErased: "anonymised {user}",
	events.GroupFounded: "founded {group}", events.GroupJoined: "added {user} to {group}", events.GroupLeft: "removed {user} from {group}",
	events.EntryCreated: "created", events.EntryCommented: "posted", events.EntryEdited: "edited", events.EntryAppended: "appended to",
	events.EntryDirected: "changed {properties} of", events.EntryDeleted: "deleted", events.EntryRestored: "restored",
	events.EntryErased: "erased text of", events.OverrideUsed: "read {reading}",
	events.SiteConfigured: "configured the site{settings}", events.InvitationIssued: "issued an invitation", events.InvitationWithdrawn: "withdrew an invitation",
	events.UserResetIssued: "issued a reset link for {user}", events.UserPasswordChanged: "set a new password",
	events.UserSuspended: "suspended {user}", events.UserReinstated: "reinstated {user}",
}

// readings says what an override was used to read, where the log's word for it is not enough.
var readings = map[string]string{"audit": "the audit log", "entry": "the text"}

// deed is an event in plain words: Who, Did, and then the entry.
type deed struct {
	audit.Record
	Who, Did string
}

func (p *Pages) deeds(r *http.Request, records ...audit.Record) ([]deed, error) {
	return backend.Query(r.Context(), p.backend, func(v *entries.View) (all []deed, err error) {
		for _, record := range records {
			group, err := groupName(v, record.Group)
			if err != nil {
				return nil, err
			}
			all = append(all, deedOf(record, group))
		}
		return all, nil
	})
}

func deedOf(r audit.Record, group string) deed {
	d := deed{Record: r, Who: cmp.Or(r.ActorName, "Anonymous")}
	if r.Actor == 0 && (r.System || r.Entry == 0) {
		d.Who = "The site"
	}
	verb := cmp.Or(verbs[r.Kind], string(r.Kind))
	switch {
	case r.Kind == events.UserRegistered && r.Actor == r.User:
		verb = "registered"
	case r.Kind == events.OverrideUsed && r.Entry != 0:
		verb += " of"
	case r.Kind == events.OverrideUsed:
		verb += " of the whole site"
	case r.Kind == events.EntryDirected && r.Set.Held != nil && !*r.Set.Held && changed(r) == nil:
		verb = "released the hold on"
	}
	d.Did = strings.NewReplacer(
		"{user}", cmp.Or(r.UserName, "Anonymous"), "{group}", "the group "+group, "{settings}", spellSettings(r.Settings),
		"{properties}", "the "+cmp.Or(series(changed(r)), "properties"), "{reading}", cmp.Or(readings[r.Read], "the "+r.Read),
	).Replace(verb)
	return d
}

var registrations = map[events.Registration]string{
	events.RegistrationOpen: "open registration", events.RegistrationInvite: "registration by invitation", events.RegistrationClosed: "closed registration",
}

func spellSettings(s *entries.Settings) string {
	if s == nil {
		return ""
	}
	wall := "no sign-in wall"
	if s.Wall {
		wall = "a sign-in wall"
	}
	return fmt.Sprintf(" with the name “%s”, %s and %s", s.Name, registrations[s.Registration], wall)
}

// changed names the properties that an event set.
func changed(r audit.Record) (names []string) {
	for _, property := range []struct {
		name string
		set  bool
	}{
		{"title", r.Title != nil}, {"subtitle", r.Subtitle != nil}, {"parent", r.Set.Parent != nil}, {"group", r.Set.Group != nil},
		{"owner", r.Set.Author != nil}, {"template", r.Set.Template != nil}, {"mode", r.Set.Executable != nil},
		{"permissions", r.Set.Permissions != nil}, {"priority", r.Set.Priority != nil},
	} {
		if property.set {
			names = append(names, property.name)
		}
	}
	return names
}

// Subject names the entry, or is empty if the event is about none.
func (d deed) Subject() string {
	if d.Entry == 0 {
		return ""
	}
	return entryName(d.EntryTitle, int64(d.Entry))
}

func groupName(v *entries.View, id events.GroupID) (string, error) {
	if id == 0 {
		return "none", nil
	}
	group, err := v.Group(id)
	if fault.Is(err, fault.NotFound) {
		return fmt.Sprint(id), nil
	}
	return group.Name, err
}

// Through names the script that did it, or is empty.
func (d deed) Through() string {
	if d.Script == nil {
		return ""
	}
	return entryName(d.Script.Title, int64(d.Script.Entry))
}
