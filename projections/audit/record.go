package audit

import (
	"context"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// Record is an event as one auditor may see it.
type Record struct {
	Seq       events.Seq     `json:"seq"`
	Kind      events.Kind    `json:"kind"`
	Actor     events.UserID  `json:"actor"`
	ActorName string         `json:"actor_name"`
	At        time.Time      `json:"at"`
	Recorded  time.Time      `json:"recorded"`
	Entry     events.EntryID `json:"entry"`
	// EntryTitle is the entry's title now, if the auditor can read it.
	EntryTitle string            `json:"entry_title,omitempty"`
	User       events.UserID     `json:"user,omitempty"`
	UserName   string            `json:"user_name,omitempty"`
	Group      events.GroupID    `json:"group,omitempty"`
	Command    events.Seq        `json:"command"`
	System     bool              `json:"system"`
	Override   bool              `json:"override"`
	Read       string            `json:"read,omitempty" doc:"What an override was used to read"`
	Import     string            `json:"import,omitempty"`
	Script     *Script           `json:"script,omitempty" doc:"The code that wrote it, with the actor's authority"`
	Set        Changes           `json:"set" doc:"The properties that the event set"`
	Settings   *entries.Settings `json:"settings,omitempty" doc:"For site.configured: the settings afterwards"`

	Title       *string `json:"title,omitempty"`
	Subtitle    *string `json:"subtitle,omitempty"`
	Body        *string `json:"body,omitempty" doc:"For an append, what it added"`
	Name        *string `json:"name,omitempty"`
	DisplayName *string `json:"display_name,omitempty"`
	Reason      *string `json:"reason,omitempty"`
	Withheld    bool    `json:"withheld" doc:"The event has text that this auditor may not see"`
	Erased      bool    `json:"erased" doc:"Some of the event's text has been erased"`

	Prev string `json:"prev"`
	Hash string `json:"hash"`
}

// Script is the script or template that wrote an event, and who activated it.
type Script struct {
	Entry events.EntryID `json:"entry"`
	// Title is its title now, if the auditor can read it.
	Title      string        `json:"title,omitempty"`
	Viewer     events.UserID `json:"viewer"`
	ViewerName string        `json:"viewer_name"`
}

func scriptOf(r *row, known *names) *Script {
	if r.ViaScript == 0 {
		return nil
	}
	id, viewer := events.EntryID(r.ViaScript), events.UserID(r.ViaViewer)
	return &Script{id, known.title(id), viewer, known.user(viewer).DisplayName}
}

// Changes is what an event set. What is nil it left alone.
type Changes struct {
	Parent      *events.EntryID `json:"parent,omitempty"`
	Group       *events.GroupID `json:"group,omitempty"`
	Author      *events.UserID  `json:"author,omitempty"`
	Template    *events.EntryID `json:"template,omitempty"`
	Executable  *int            `json:"executable,omitempty"`
	Permissions *string         `json:"permissions,omitempty"`
	Priority    *int            `json:"priority,omitempty"`
	Held        *bool           `json:"held,omitempty"`
	Size        *int            `json:"size,omitempty"`
}

// judge takes from rows what the auditor may not see, and drops those that then no longer match.
func (q *inquiry) judge(ctx context.Context, rows []*row) (records []Record, err error) {
	err = q.read(ctx, func(v *entries.View) error {
		// An export may outlast its reader's membership.
		if err := v.CheckAuditor(); err != nil {
			return err
		}
		known := newNames(v)
		for _, r := range rows {
			withheld, erased, err := redact(v, known, r)
			if err != nil {
				return err
			}
			if q.where.phrase == "" || r.mentions(q.where.phrase) {
				record := recordOf(r, known)
				record.Withheld, record.Erased = withheld, erased
				if record.Kind == events.SiteConfigured {
					settings, err := v.SettingsAt(record.Seq)
					if record.Settings = &settings; err != nil {
						return err
					}
				}
				records = append(records, record)
			}
		}
		return known.err
	})
	return records, err
}

// redact also blanks erased text, which a store that is behind may still hold.
func redact(v *entries.View, known *names, r *row) (withheld, erased bool, err error) {
	if events.Kind(r.Kind) == events.UserRegistered && known.user(events.UserID(r.User)).Name == "" {
		r.blank([]events.Field{events.Name, events.DisplayName})
		return false, true, nil
	}
	if r.Title == nil && r.Subtitle == nil && r.Body == nil {
		return false, false, nil
	}
	may, gone, err := v.Discloses(events.Seq(r.Seq))
	if r.blank(gone); !may {
		r.Title, r.Subtitle, r.Body = nil, nil, nil
	}
	return !may, len(gone) > 0, err
}

func recordOf(r *row, known *names) Record {
	actor, user, entry := events.UserID(r.Actor), events.UserID(r.User), events.EntryID(r.Entry)
	return Record{
		Seq: events.Seq(r.Seq), Kind: events.Kind(r.Kind), Actor: actor, ActorName: known.user(actor).DisplayName,
		At: time.UnixMilli(r.At).UTC(), Recorded: time.UnixMilli(r.Recorded).UTC(),
		Entry: entry, EntryTitle: known.title(entry), User: user, UserName: known.user(user).DisplayName, Group: events.GroupID(r.UserGroup),
		Command: events.Seq(r.Command), System: r.ViaSystem, Override: r.ViaOverride, Read: r.WasRead, Import: r.ViaImport,
		Set: Changes{
			Parent: convert[events.EntryID](r.Parent), Group: convert[events.GroupID](r.EntryGroup), Author: convert[events.UserID](r.Author),
			Template: convert[events.EntryID](r.Template), Executable: convert[int](r.Executable), Permissions: r.Permissions,
			Priority: convert[int](r.Priority), Held: r.Held, Size: convert[int](r.Size),
		},
		Title: r.Title, Subtitle: r.Subtitle, Body: r.Body, Name: r.Name, DisplayName: r.DisplayName, Reason: r.Reason,
		Prev: r.Prev, Hash: r.Hash, Script: scriptOf(r, known),
	}
}

// names looks each user and title up once, and keeps the first failure.
type names struct {
	view   *entries.View
	users  map[events.UserID]entries.User
	titles map[events.EntryID]string
	err    error
}

func newNames(v *entries.View) *names {
	return &names{view: v, users: map[events.UserID]entries.User{0: {}}, titles: map[events.EntryID]string{0: ""}}
}

func (n *names) user(id events.UserID) entries.User { return lookUp(n, n.users, id, n.view.User) }

func (n *names) title(id events.EntryID) string { return lookUp(n, n.titles, id, n.view.Title) }

func lookUp[K comparable, V any](n *names, cache map[K]V, key K, find func(K) (V, error)) V {
	value, ok := cache[key]
	if !ok && n.err == nil {
		if value, n.err = find(key); fault.Is(n.err, fault.NotFound) {
			n.err = nil
		}
		cache[key] = value
	}
	return value
}
