package pages

import (
	"fmt"
	"net/http"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// mailWatch is where the live updates of a page of messages start. Entry is 0 if the viewer cannot read their own inbox.
type mailWatch struct {
	Entry events.EntryID
	Seq   events.Seq
	Epoch string
}

func (s scene) mailWatch() (mailWatch, error) {
	found, err := s.view.Chosen([]events.EntryID{s.viewer.Inbox})
	return mailWatch{found[s.viewer.Inbox].ID, s.view.Seq, s.view.Epoch}, err
}

type inboxPage struct {
	Watch         mailWatch
	Conversations []conversationRow
	Next          string
	// To is the name that was typed, and Problem why it led nowhere.
	To, Problem string
}

type conversationRow struct {
	With   entries.User
	Last   post
	Unread bool
}

// URL leads to the conversation's last message.
func (c conversationRow) URL() string {
	return fmt.Sprintf("%s#e%d", conversationURL(c.With.ID), c.Last.ID)
}

func (p *Pages) inbox(w http.ResponseWriter, r *http.Request) error {
	before, err := number[events.Seq](r.URL.Query(), "before")
	if err != nil {
		return err
	}
	page, status := inboxPage{To: r.URL.Query().Get("to")}, http.StatusOK
	var to entries.User
	if err := p.survey(r, func(s scene, a *activity.View) (err error) {
		if name := strings.TrimPrefix(strings.TrimSpace(page.To), "@"); name != "" {
			if to, err = s.view.UserNamed(name); !fault.Is(err, fault.NotFound) {
				return err
			}
			status, page.Problem = p.explain(r, err)
		}
		return page.fill(s, a, before)
	}); err != nil {
		return err
	}
	if to.ID != 0 {
		return seeOther(w, conversationURL(to.ID))
	}
	return p.render(w, r, status, "inbox", "Inbox", page)
}

func (page *inboxPage) fill(s scene, a *activity.View, before events.Seq) error {
	found, more, err := a.Conversations(before, pageSize)
	if err != nil {
		return err
	}
	if more {
		page.Next = fmt.Sprint("/inbox?before=", found[len(found)-1].Last.Seq)
	}
	for _, c := range found {
		with, err := s.view.User(c.With)
		if err != nil {
			return err
		}
		last, err := s.chosen([]events.EntryID{c.Last.ID})
		if err != nil {
			return err
		} else if len(last) > 0 {
			page.Conversations = append(page.Conversations, conversationRow{with, last[0], c.Unread})
		}
	}
	page.Watch, err = s.mailWatch()
	return err
}
