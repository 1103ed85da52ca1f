package entries

import (
	"cmp"

	"cadre/events"
	"cadre/internal/state"
)

// DefaultName is what a site is called until an admin names it.
const DefaultName = "Cadre"

// Settings is what admins choose for the whole site.
type Settings struct {
	Name         string              `json:"name"`
	Registration events.Registration `json:"registration" enum:"open,invite,closed"`
	Wall         bool                `json:"wall" doc:"The anonymous visitor gets nothing but the ways to sign in"`
}

// Settings gives the site's settings.
func (v *View) Settings() (Settings, error) { return v.SettingsAt(v.Seq) }

// SettingsAt gives the site's settings after an event.
func (v *View) SettingsAt(at events.Seq) (Settings, error) {
	s, err := v.t.settingsAt(at)
	s.Name = cmp.Or(s.Name, DefaultName)
	return Settings(s), err
}

func (t tables) settingsAt(at events.Seq) (state.Settings, error) {
	s := state.FirstSettings
	_, err := t.Row(`SELECT name, registration, wall FROM settings WHERE seq <= ? ORDER BY seq DESC LIMIT 1`, []any{at}, &s.Name, &s.Registration, &s.Wall)
	return s, err
}

func (t tables) configure(e *events.Event) error {
	before, err := t.settingsAt(e.Seq)
	if err != nil {
		return err
	}
	after := before.Apply(e)
	if after.Wall && !before.Wall {
		if err := t.revoke(e, ""); err != nil {
			return err
		}
	}
	return t.Exec(`INSERT INTO settings VALUES (?, ?, ?, ?)`, e.Seq, after.Name, after.Registration, after.Wall)
}
