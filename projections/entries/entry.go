package entries

import (
	"strconv"
	"time"

	"cadre/events"
	"cadre/internal/access"
)

// Entry is an entry as one viewer sees it. It has no field that changes without
// a live message, so a watcher's copy stays equal to a fresh one.
type Entry struct {
	ID           events.EntryID `json:"id"`
	Title        string         `json:"title"`
	Subtitle     string         `json:"subtitle"`
	Body         string         `json:"body" doc:"Markdown"`
	HTML         string         `json:"html" doc:"The body, rendered and sanitised"`
	Parent       events.EntryID `json:"parent"`
	Group        events.GroupID `json:"group"`
	Author       events.UserID  `json:"author"`
	AuthorName   string         `json:"author_name" doc:"The name to show; empty for author 0"`
	AuthorHandle string         `json:"author_handle" doc:"The author's unique name, for /users/{name}"`
	Creator      events.UserID  `json:"creator"`
	CreatorName  string         `json:"creator_name"`
	Template     events.EntryID `json:"template"`
	Executable   int            `json:"executable"`
	Permissions  string         `json:"permissions" example:"cadrec--r-cadrec--r-"`
	Rights       string         `json:"rights" doc:"What the viewer may do" example:"c--r-"`
	Priority     int            `json:"priority"`
	Created      time.Time      `json:"created"`
	Date         time.Time      `json:"date" doc:"When it last changed"`
	Version      events.Seq     `json:"version" doc:"The sequence of its latest event"`
	Deleted      bool           `json:"deleted"`
	Held         bool           `json:"held" doc:"Only an override can direct it"`
}

// show adds text, names and rights to versions that the viewer is allowed to see.
func (t tables) show(all []version, viewer access.Viewer, render func(string) string) ([]Entry, error) {
	texts, err := t.texts(all)
	if err != nil {
		return nil, err
	}
	var people []int64
	for _, v := range all {
		people = append(people, int64(v.Author), int64(v.Creator))
	}
	users, err := t.users(people)
	if err != nil {
		return nil, err
	}
	shown := make([]Entry, len(all))
	for i, v := range all {
		text := texts[i]
		shown[i] = Entry{
			ID: v.ID, Title: text.title, Subtitle: text.subtitle, Body: text.body, HTML: render(text.body),
			Parent: v.Parent, Group: v.Group, Template: v.Template, Executable: int(v.Executable), Priority: int(v.Priority),
			Author: v.Author, AuthorName: users[v.Author].DisplayName, AuthorHandle: users[v.Author].Name,
			Creator: v.Creator, CreatorName: users[v.Creator].DisplayName,
			Permissions: v.Permissions.String(), Rights: v.guard().Rights(viewer).String(),
			Created: time.UnixMilli(v.Created).UTC(), Date: time.UnixMilli(v.Date).UTC(),
			Version: v.Version, Deleted: v.Deleted(), Held: v.Held,
		}
	}
	return shown, nil
}

// texts reads each past version from the one before it, if it can.
func (t tables) texts(all []version) ([]text, error) {
	texts := make([]text, len(all))
	for i, v := range all {
		is := &texts[i]
		current, err := t.Row(`SELECT title, subtitle, body FROM entries WHERE id = ? AND version = ?`, []any{v.ID, v.Version}, &is.title, &is.subtitle, &is.body)
		switch {
		case current || err != nil:
		case i > 0 && all[i-1].ID == v.ID && all[i-1].Version < v.Version:
			*is, err = t.textSince(v.ID, texts[i-1], all[i-1].Version, v.Version)
		default:
			*is, err = t.textAt(v.ID, v.Version)
		}
		if err != nil {
			return nil, err
		}
	}
	return texts, nil
}

func jsonList(ids []int64) string {
	list := []byte{'['}
	for i, id := range ids {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendInt(list, id, 10)
	}
	return string(append(list, ']'))
}
