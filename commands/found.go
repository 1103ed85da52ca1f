package commands

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/state"
)

const home events.EntryID = 1

// foundSite gives an empty log its built-in groups, Home and starter boards.
type foundSite struct{}

func (foundSite) decide(s situation) ([]*events.Event, error) {
	if s.site.Seq > 0 {
		return nil, nil
	}
	all := []*events.Event{{Kind: events.SiteFounded}}
	for i, name := range []string{"members", "moderators", "admins", "auditors", "scripters"} {
		all = append(all, groupFounded(0, access.Members+access.GroupID(i), name))
	}
	for i, starter := range []struct{ title, subtitle string }{
		{"Home", ""},
		{"General", "Talk about anything"},
		{"Questions", "Ask, and help others"},
		{"Site feedback", "What would make this place better?"},
	} {
		entry := board(home + events.EntryID(i))
		if entry.ID == home {
			entry = state.Entry{ID: home, Group: access.Admins, Permissions: access.Home}
		}
		e, err := s.created(entry, starter.title, starter.subtitle, "")
		if err != nil {
			return nil, err
		}
		all = append(all, e)
	}
	for _, e := range all {
		e.Via.System = true
	}
	return all, nil
}

// NewEpoch marks a log that was restored from a backup, so that clients from
// before fetch again. Only a restore may issue it.
type NewEpoch struct{}

func (NewEpoch) decide(situation) ([]*events.Event, error) {
	return only(&events.Event{Kind: events.SiteRestored, Via: events.Via{System: true}})
}

// board is a public board under Home that belongs to nobody.
func board(id events.EntryID) state.Entry {
	return state.Entry{ID: id, Parent: home, Group: access.Moderators, Permissions: access.Board}
}
