package pages

import (
	"net/http"

	"cadre/events"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// routeActivity serves the pages that tell a viewer what is new.
func (p *Pages) routeActivity() {
	p.route("GET /e/{id}/feed", p.feed)
	p.route("GET /e/{id}/unread", p.firstUnread)
	p.route("POST /e/{id}/read", p.markSeen)
	p.route("POST /read", p.markAllRead)
	p.route("GET /notifications", signInFirst(p.notifications))
	p.route("GET /inbox", signInFirst(p.inbox))
	p.route("GET /messages/{id}", signInFirst(p.conversation))
	p.route("POST /e/{id}/"+sendMessage.Name, p.perform(sendMessage))
}

func signInFirst(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !signedIn(r) {
			return seeOther(w, signInURL(here(r)))
		}
		return h(w, r)
	}
}

// survey gives fn the site and its activity, as the caller may see them.
func (p *Pages) survey(r *http.Request, fn func(scene, *activity.View) error) error {
	return p.backend.Read(r.Context(), func(v *entries.View) (err error) {
		s := scene{view: v}
		if s.viewer, err = viewerOf(r, v); err != nil {
			return err
		}
		return p.backend.Survey(r.Context(), v, func(a *activity.View) error { return fn(s, a) })
	})
}

// surveyor gives fn the activity that goes with a view which is open.
type surveyor func(fn func(*activity.View) error) error

func (p *Pages) surveyor(r *http.Request, v *entries.View) surveyor {
	return func(fn func(*activity.View) error) error { return p.backend.Survey(r.Context(), v, fn) }
}

// chosen gives some entries in the order asked for, less those that the viewer cannot read.
func (s scene) chosen(ids []events.EntryID) (posts []post, err error) {
	found, err := s.view.Chosen(ids)
	for _, id := range ids {
		if e, ok := found[id]; ok {
			posts = append(posts, s.post(e))
		}
	}
	return posts, err
}

func idsOf(posts []activity.Post) []events.EntryID {
	ids := make([]events.EntryID, len(posts))
	for i, p := range posts {
		ids[i] = p.ID
	}
	return ids
}
