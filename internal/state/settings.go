package state

import "cadre/events"

// Settings is what admins choose for the whole site.
type Settings struct {
	// Name is empty until one is chosen.
	Name         string
	Registration events.Registration
	// Wall keeps the anonymous visitor from everything but the ways to sign in.
	Wall bool
}

// FirstSettings are those of a new site.
var FirstSettings = Settings{Registration: events.RegistrationOpen}

// Apply gives the settings after a site.configured. The decision state and the read model both go through it.
func (s Settings) Apply(e *events.Event) Settings {
	if name, ok := e.Text[events.Name]; ok {
		s.Name = name.Value
	}
	set(&s.Registration, e.Data.Registration)
	set(&s.Wall, e.Data.Wall)
	return s
}

func (s *Site) configure(e *events.Event) error {
	before := s.Settings
	s.Settings = before.Apply(e)
	s.onUndo(func() { s.Settings = before })
	return nil
}
