package pages

import (
	"fmt"
	"net/http"
	"slices"

	"cadre/events"
	"cadre/projections/activity"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// maxNesting is how far up a thread's first post is looked for: as deep as entries may nest.
const maxNesting = 10_000

// context is a post's lasting link. It leads to the page of its thread that shows it.
func (p *Pages) context(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	address, err := p.locate(r, id)
	if err != nil {
		return err
	}
	return seeOther(w, address)
}

// locate gives the address of a page that shows an entry: its thread's first
// page if it is on that, or else a page that starts with its parent or with itself.
// For a message, that is its conversation.
func (p *Pages) locate(r *http.Request, id events.EntryID) (string, error) {
	return backend.Query(r.Context(), p.backend, func(v *entries.View) (string, error) {
		s, err := open(r, v, id)
		if err != nil {
			return "", err
		}
		var conversation string
		if err := p.surveyor(r, v)(func(a *activity.View) (err error) {
			conversation, err = conversationOf(a, id)
			return err
		}); err != nil || conversation != "" {
			return conversation, err
		}
		thread, err := s.thread(maxNesting)
		if err != nil || thread == id || s.entry.Deleted {
			return entryURL(id), err
		}
		starts := []events.EntryID{0}
		if s.entry.Parent != thread {
			starts = append(starts, s.entry.Parent)
		}
		from := id
		for _, start := range starts {
			page, err := v.List(entries.Query{Entry: thread, Order: entries.Thread, After: start, Paging: entries.Paging{Limit: pageSize}})
			if err != nil {
				return "", err
			}
			if indexOf(page.Items, id) >= 0 {
				from = start
				break
			}
		}
		if from == 0 {
			return fmt.Sprintf("%s#e%d", entryURL(thread), id), nil
		}
		return fmt.Sprintf("%s?from=%d#e%d", entryURL(thread), from, id), nil
	})
}

// thread gives the first post of the entry's thread, or as near to it as the
// viewer can follow in so many levels. For Home or a board, it gives the entry itself.
func (s scene) thread(levels int) (events.EntryID, error) {
	path, err := s.view.Path(s.entry.ID, levels)
	if err != nil {
		return 0, err
	}
	if home := slices.Index(path, homeID); home >= 0 {
		path = path[:max(home-1, 0)]
	} else if inbox := slices.Index(path, s.viewer.Inbox); inbox >= 0 {
		path = path[:inbox]
	}
	if len(path) == 0 {
		return s.entry.ID, nil
	}
	return path[len(path)-1], nil
}
