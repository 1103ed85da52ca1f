package pages

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/marks"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// sendMessage always writes in the other person's inbox. They can then read it
// whoever wrote last, and whatever has been withdrawn.
var sendMessage = action{
	Name: "message", Heading: "Send a message", Button: "Send", BodyLabel: "Your message",
	command: func(form submission) (commands.Command, error) {
		if strings.TrimSpace(form.Get("body")) == "" {
			return nil, errNoText
		}
		return commands.Create{Parent: form.entry, Body: form.Get("body"), Permissions: new(access.PrivateReply.String())}, nil
	},
}

// conversationPage is the messages between the viewer and one other user, oldest first.
type conversationPage struct {
	Watch mailWatch
	With  entries.User
	Posts []post
	// Earlier and Latest lead to other pages of it.
	Earlier, Latest string
	// Form is nil if the other's account was anonymised.
	Form *composer
}

func (p *Pages) conversation(w http.ResponseWriter, r *http.Request) error {
	with, err := entryID(r)
	if err != nil {
		return err
	}
	before, err := number[events.Seq](r.URL.Query(), "before")
	if err != nil {
		return err
	}
	var page conversationPage
	var read events.Seq
	var own events.EntryID
	if err := p.survey(r, func(s scene, a *activity.View) (err error) {
		if page.With, err = s.view.User(events.UserID(with)); err != nil {
			return err
		} else if page.With.ID == s.viewer.ID {
			own = s.viewer.Inbox
			return nil
		}
		read, err = page.fill(s, a, before)
		return err
	}); err != nil {
		return err
	}
	if own != 0 {
		return seeOther(w, entryURL(own))
	}
	if looking(r) {
		// A mark that is not stored only leaves it looking unread.
		_ = p.backend.Mark(r.Context(), func(m *marks.Marks) { m.Conversations.Read(page.With.ID, read) })
	}
	return p.render(w, r, http.StatusOK, "conversation", "Messages with "+page.With.DisplayName, page)
}

// fill gives the position of the page's last message.
func (page *conversationPage) fill(s scene, a *activity.View, before events.Seq) (last events.Seq, err error) {
	messages, more, err := a.Messages(page.With.ID, before, pageSize)
	if err != nil {
		return 0, err
	}
	if page.Posts, err = s.chosen(idsOf(messages)); err != nil {
		return 0, err
	}
	for i := range page.Posts {
		page.Posts[i].Depth = 1
	}
	if len(messages) > 0 {
		last = min(messages[len(messages)-1].Seq, s.view.Seq)
	}
	if more {
		page.Earlier = fmt.Sprint(conversationURL(page.With.ID), "?before=", messages[0].Seq)
	}
	if before != 0 {
		page.Latest = conversationURL(page.With.ID)
	}
	if page.With.Name != "" {
		page.Form = sendMessage.blank(page.With.Inbox, true)
		page.Form.OnlyTo, page.Form.Address = page.With.DisplayName, entryPath(page.With.Inbox, "/"+sendMessage.Name)
	}
	page.Watch, err = s.mailWatch()
	return last, err
}

// conversationURL names the other by id, which an anonymised account keeps.
func conversationURL(with events.UserID) string { return fmt.Sprint("/messages/", with) }

// conversationOf gives the address of one of the viewer's messages in its conversation, or "" for any other entry.
func conversationOf(a *activity.View, id events.EntryID) (string, error) {
	with, seq, err := a.Correspondent(id)
	if err != nil || with == 0 {
		return "", err
	}
	address := conversationURL(with)
	latest, _, err := a.Messages(with, 0, pageSize)
	if !slices.Contains(idsOf(latest), id) {
		address += fmt.Sprint("?before=", seq+1)
	}
	return fmt.Sprintf("%s#e%d", address, id), err
}
